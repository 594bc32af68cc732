package dev.kvmsim.kernel;

import java.util.List;

/** Turns the frames of the host's stack into those that a user knows, for a guest that runs compiled C. */
@FunctionalInterface
public interface Symbolizer {
    /** For a guest that is all Java. */
    Symbolizer NONE = List::of;

    /** What stands for the class of a C function, and of one that was inlined. */
    String C = "<C>";

    String INLINED_C = "<inlined C>";

    /** The frames that {@code frame} stands for, innermost first. Mere plumbing stands for none. */
    List<StackTraceElement> resolve(StackTraceElement frame);

    default List<StackTraceElement> resolveAll(List<StackTraceElement> frames) {
        return frames.stream().flatMap(frame -> resolve(frame).stream()).toList();
    }

    static StackTraceElement frameOfC(String function, String file, int line, boolean inlined) {
        return new StackTraceElement(inlined ? INLINED_C : C, function, file, line);
    }

    static boolean isC(StackTraceElement frame) {
        return frame.getClassName().equals(C) || frame.getClassName().equals(INLINED_C);
    }

    /** Whether a C file holds primitives, such as atomics and list operations, whose caller says more than they do. */
    static boolean isPrimitive(String file) {
        boolean ofRcu = (file.contains("rcu") && !file.contains("rculist")) || file.contains("context_tracking");
        return (file.startsWith("include/") && !ofRcu) || file.startsWith("kvm-sim/arch/");
    }
}

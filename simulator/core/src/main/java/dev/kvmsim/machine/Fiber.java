package dev.kvmsim.machine;

import java.util.List;
import java.util.stream.Stream;
import jdk.internal.vm.Continuation;
import jdk.internal.vm.ContinuationScope;
import org.jspecify.annotations.Nullable;

/** A stack that can be left and resumed on the run's one host thread. Only this class touches the JDK's API for it. */
public final class Fiber {
    private static final ContinuationScope SCOPE = new ContinuationScope("kvm-sim");

    private final Continuation continuation;

    final int role;

    /** Set while its work runs on shared stacks. */
    SharedStacks.@Nullable Loop loop;

    /** Fibers with the same {@code role} run the same code. */
    public Fiber(String role, Runnable body) {
        this.role = Site.hashOf(role);
        continuation = new Continuation(SCOPE, body);
    }

    void resume() {
        continuation.run();
    }

    static void suspend() {
        Continuation.yield(SCOPE);
    }

    /** The frames of a suspended fiber, innermost first. */
    public List<StackTraceElement> frames() {
        Fiber borrowed = loop == null ? null : loop.borrowed();
        Stream<StackTraceElement> inner = borrowed == null ? Stream.empty() : borrowed.frames().stream();
        return Stream.concat(inner, Stream.of(continuation.getStackTrace())).toList();
    }

    /** The frames of the running fiber, innermost first. */
    public static List<StackTraceElement> currentFrames() {
        return within(new Throwable().getStackTrace());
    }

    /** Cuts a stack trace where it leaves the fiber, as the frames beyond are the host's. */
    public static List<StackTraceElement> within(StackTraceElement[] frames) {
        return Stream.of(frames)
                .takeWhile(frame -> !frame.getClassName().equals(Continuation.class.getName()))
                .toList();
    }
}

package dev.kvmsim.trace;

import dev.kvmsim.kernel.Symbolizer;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The line of a model, or of C, that made an event.
 *
 * @param caller in C, the place in the tree from which {@code method} was called, if there is one
 */
public record Source(
        String type,
        String method,
        String file,
        int line,
        @Nullable Source caller) {
    public static final Source UNKNOWN = new Source("", "", "", 0, null);

    /** The C in which the test publishes and follows its pointer. */
    private static final String TEST_IN_C = "kvm-sim/glue/pointers.c";

    private static final String FLAVOURS = "dev.kvmsim.rcu.";
    private static final Pattern NOT_USERS =
            Pattern.compile("(java|jdk)\\.|dev\\.kvmsim\\.(kernel|locks|rcu|torture|boot)\\.");
    private static final int MOST_FRAMES = 4;
    private static final StackWalker WALKER = StackWalker.getInstance();

    /** The innermost caller that is neither the machine, the tracer nor a helper in one of C's headers. */
    static Source ofCaller(Symbolizer symbolizer) {
        return WALKER.walk(frames -> frames.filter(frame -> isModel(frame.getClassName()))
                .flatMap(frame -> symbolizer.resolve(frame.toStackTraceElement()).stream())
                .map(Source::of)
                .filter(source -> !source.isC() || !Symbolizer.isPrimitive(source.file))
                .limit(MOST_FRAMES)
                .collect(Collectors.collectingAndThen(Collectors.toList(), Source::choose)));
    }

    /** For what the scheduler does on another's behalf: the innermost caller that is under test. */
    static Source ofClient(Symbolizer symbolizer) {
        return WALKER.walk(frames -> frames.flatMap(frame -> symbolizer.resolve(frame.toStackTraceElement()).stream())
                .map(Source::of)
                .takeWhile(source -> !source.method.equals("takeInterrupts"))
                .filter(source -> (source.isIn("rcu") || source.isIn("locks")) && !source.file.startsWith("include/"))
                .findFirst()
                .orElse(UNKNOWN));
    }

    /** A header's function speaks for itself only where no C file of the tree called it. */
    private static Source choose(List<Source> frames) {
        List<Source> ofTree = frames.stream().takeWhile(Source::isOfTree).toList();
        List<Source> outer = ofTree.stream()
                .dropWhile(frame -> frame.file.startsWith("include/"))
                .toList();
        Source chosen = !outer.isEmpty() ? outer.getFirst() : frames.isEmpty() ? UNKNOWN : frames.getFirst();
        return new Source(chosen.type, chosen.method, chosen.file, chosen.line, outer.size() > 1 ? outer.get(1) : null);
    }

    boolean isOfTree() {
        return isC() && !file.startsWith("kvm-sim/");
    }

    /** Whether it is in kvm-sim's test, kernel or glue, and not in what is under test. */
    public boolean isOurs() {
        return isC() ? file.startsWith("kvm-sim/glue/") : isIn("torture") || isIn("kernel") || isIn("boot");
    }

    private static Source of(StackTraceElement frame) {
        return new Source(
                Symbolizer.isC(frame) ? Symbolizer.C : frame.getClassName(),
                frame.getMethodName(),
                String.valueOf(frame.getFileName()),
                frame.getLineNumber(),
                null);
    }

    public boolean isC() {
        return type.equals(Symbolizer.C);
    }

    /** The package whose job a file of Linux does. */
    private String partOfLinux() {
        if (file.equals(TEST_IN_C)) {
            return "torture";
        }
        if (file.startsWith("kernel/locking/")) {
            return "locks";
        }
        return file.contains("rcu") || file.contains("context_tracking") ? "rcu" : "kernel";
    }

    private String flavourOfLinux() {
        String name = file.substring(file.lastIndexOf('/') + 1);
        if (name.startsWith("srcu")) {
            return "srcu";
        }
        return name.startsWith("tasks") ? "tasks" : name.matches("(tree|tiny|context_tracking).*") ? "tree" : "";
    }

    private static boolean isModel(String type) {
        return !type.startsWith("dev.kvmsim.trace.") && !type.startsWith("dev.kvmsim.machine.");
    }

    /** Whether it is in one of the simulator's packages, such as {@code kernel}, or below it. */
    boolean isIn(String part) {
        return isC() ? partOfLinux().equals(part) : type.startsWith("dev.kvmsim." + part + ".");
    }

    /** Whether it is in a plugin, or in a user's test. */
    public boolean isUsers() {
        return !type.isEmpty() && !isC() && !NOT_USERS.matcher(type).lookingAt();
    }

    /** The subpackage of {@code rcu} that it is in, such as {@code srcu}, or nothing. */
    String flavour() {
        if (isC()) {
            return flavourOfLinux();
        }
        int end = isIn("rcu") ? type.indexOf('.', FLAVOURS.length()) : -1;
        return end < 0 ? "" : type.substring(FLAVOURS.length(), end);
    }

    String function() {
        return type + "." + method;
    }

    @Override
    public String toString() {
        return file.isEmpty() ? "" : file + ":" + line;
    }
}

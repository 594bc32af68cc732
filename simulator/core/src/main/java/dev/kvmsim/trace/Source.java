package dev.kvmsim.trace;

import dev.kvmsim.kernel.Symbolizer;
import java.util.regex.Pattern;

/** The line of a model, or of C, that made an event. */
public record Source(String type, String method, String file, int line) {
    public static final Source UNKNOWN = new Source("", "", "", 0);

    private static final String FLAVOURS = "dev.kvmsim.rcu.";
    private static final Pattern NOT_USERS =
            Pattern.compile("(java|jdk)\\.|dev\\.kvmsim\\.(kernel|locks|rcu|torture|boot)\\.");
    private static final StackWalker WALKER = StackWalker.getInstance();

    /** The innermost caller that is neither the machine, the tracer nor a primitive in one of C's headers. */
    static Source ofCaller(Symbolizer symbolizer) {
        return WALKER.walk(frames -> frames.filter(frame -> isModel(frame.getClassName()))
                .flatMap(frame -> symbolizer.resolve(frame.toStackTraceElement()).stream())
                .map(Source::of)
                .filter(source -> !source.isC() || !Symbolizer.isPrimitive(source.file))
                .findFirst()
                .orElse(UNKNOWN));
    }

    private static Source of(StackTraceElement frame) {
        return new Source(
                Symbolizer.isC(frame) ? Symbolizer.C : frame.getClassName(),
                frame.getMethodName(),
                String.valueOf(frame.getFileName()),
                frame.getLineNumber());
    }

    private boolean isC() {
        return type.equals(Symbolizer.C);
    }

    /** The package whose job a file of Linux does. */
    private String partOfLinux() {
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

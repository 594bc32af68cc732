package dev.kvmsim.report;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Takes the frames of kvm-sim's own test, kernel and glue out of call traces, where they tell a user nothing. */
public final class OwnFrames {
    private static final Pattern IN_JAVA =
            Pattern.compile("(?:\\[[ \\d.]+])? +(\\w+)[\\w$]*\\.\\S+ \\w+\\.java:-?\\d+");
    private static final Pattern IN_GLUE =
            Pattern.compile("(?:\\[[ \\d.]+])? +\\w+ kvm-sim/(?:glue|arch)/\\S+:\\d+(?: \\[inline])?");
    private static final Pattern ANY_FRAME = Pattern.compile("(?:\\[[ \\d.]+])? +\\S+ \\S+:\\d+.*");
    private static final Pattern WRAPPER =
            Pattern.compile("(Forwarding|Proved|Sanitised)Flavour|ForwardingPolling|Callback");
    private static final List<String> PACKAGES = List.of(
            "kernel", "kernel.memory", "boot", "boot.init", "torture", "torture.rcu", "torture.lock", "torture.scale");

    private OwnFrames() {}

    /** Under Linux's C all Java is kvm-sim's own. A trace that has no other frame loses its heading too. */
    public static <T> List<T> without(List<T> lines, Function<T, String> text, boolean ofLinux) {
        List<T> kept = new ArrayList<>();
        boolean dropped = false;
        for (T line : lines) {
            if (isOwn(text.apply(line), ofLinux)) {
                dropped = true;
                continue;
            }
            if (dropped && !ANY_FRAME.matcher(text.apply(line)).matches()) {
                dropHeading(kept, text);
            }
            dropped = ofLinux && text.apply(line).endsWith("Call Trace:");
            kept.add(line);
        }
        if (dropped) {
            dropHeading(kept, text);
        }
        return kept;
    }

    private static <T> void dropHeading(List<T> kept, Function<T, String> text) {
        if (!kept.isEmpty() && text.apply(kept.getLast()).endsWith("Call Trace:")) {
            kept.removeLast();
        }
    }

    private static boolean isOwn(String line, boolean ofLinux) {
        Matcher java = IN_JAVA.matcher(line);
        return java.matches()
                ? ofLinux || isOwnClass(java.group(1))
                : IN_GLUE.matcher(line).matches();
    }

    /** A call trace has no packages. Tree RCU's classes share some names with the test's, and those stay. */
    private static boolean isOwnClass(String name) {
        return WRAPPER.matcher(name).matches()
                || (PACKAGES.stream().anyMatch(part -> exists(part, name))
                        && Stream.of("rcu", "rcu.tree", "rcu.srcu", "rcu.tasks", "locks")
                                .noneMatch(part -> exists(part, name)));
    }

    private static boolean exists(String part, String name) {
        return OwnFrames.class.getResource("/dev/kvmsim/" + part.replace('.', '/') + "/" + name + ".class") != null;
    }
}

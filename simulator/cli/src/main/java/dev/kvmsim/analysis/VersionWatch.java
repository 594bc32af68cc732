package dev.kvmsim.analysis;

import org.jspecify.annotations.Nullable;

/** Checks that a test's {@code ver} rises from one report to the next. */
final class VersionWatch {
    private final Findings findings;
    private @Nullable Line before;
    private long was;

    VersionWatch(Findings findings) {
        this.findings = findings;
    }

    /** Whether the line has been seen already: in a log that is quoted twice, or was sent to two consoles. */
    boolean isRepeat(Line line) {
        return before != null && line.time() <= before.time();
    }

    void check(long now, Line line) {
        long then = was;
        if (before != null && now == then) {
            findings.add(
                    Kind.GP_HANG,
                    "version stuck",
                    () -> "no update between two statistics reports: ver stayed at " + now,
                    line,
                    before);
        } else if (before != null && now < then) {
            findings.add(
                    Kind.GP_HANG,
                    "version fell",
                    () -> "the count of updates fell from " + then + " to " + now,
                    line,
                    before);
        }
        was = now;
        before = line;
    }
}

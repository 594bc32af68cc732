package dev.kvmsim.analysis;

/** scftorture's statistics. */
final class ScfTestLog extends TestLog {
    private final VersionWatch versions;

    ScfTestLog(String type, Line first, Findings findings) {
        super("scf", type, first, findings);
        versions = new VersionWatch(findings);
    }

    /** Reads "scf_invoked_count ver: 1200". The last report has "VER", and need not have risen. */
    void readCounters(Line line, int from) {
        long invocations = new Cursor(line.message(), from).numberAfter(":");
        if (invocations < 0 || versions.isRepeat(line)) {
            return;
        }
        counters.put("invocations", invocations);
        progress.add(line.time(), invocations);
        if (line.message().startsWith("ver:", from)) {
            versions.check(invocations, line);
        }
    }
}

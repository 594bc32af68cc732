package dev.kvmsim.analysis;

import java.util.Arrays;

/** The measurements of rcuscale (once rcuperf) and refscale. */
final class ScaleTestLog extends TestLog {
    private static final int MAX_KEPT_DURATIONS = 1 << 22;

    private long[] durationsNanos = new long[64];
    private int kept;
    private long measurements;
    private double totalNanos;
    private boolean unfinished;

    ScaleTestLog(String suite, String type, Line first, Findings findings) {
        super(suite, type, first, findings);
    }

    /** Reads "writer-duration: INDEX NANOSECONDS". */
    void readDuration(Line line, int from) {
        Cursor cursor = new Cursor(line.message(), from);
        long nanos = cursor.number() < 0 ? -1 : cursor.number();
        if (nanos < 0) {
            return;
        }
        measurements++;
        totalNanos += (double) nanos;
        if (kept < MAX_KEPT_DURATIONS) {
            if (kept == durationsNanos.length) {
                durationsNanos = Arrays.copyOf(durationsNanos, 2 * kept);
            }
            durationsNanos[kept++] = nanos;
        }
    }

    /** Reads the totals of the grace-period test or of the kfree_rcu() test. */
    void readTotals(Line line) {
        unfinished |= line.message().contains(" end: 0 duration:");
        read(line, "gps:", "gps");
        read(line, "batches:", "batches");
        read(line, "kfree'ers:", "kfreeNanos");
        read(line, "loops:", "loops");
        read(line, "footprint:", "footprintMegabytes");
    }

    /** Reads kvm-sim's own line of sums over the CPUs. */
    void readCpus(Line line) {
        read(line, "wakeups:", "wakeups");
        read(line, "ticks:", "ticks");
        read(line, "idle:", "idleNanos");
    }

    /** Reads kvm-sim's own line on the memory of the kfree_rcu() test. */
    void readMemory(Line line) {
        read(line, "objects:", "objects");
        read(line, "mean:", "meanKilobytes");
        read(line, "peak:", "peakKilobytes");
    }

    private void read(Line line, String label, String name) {
        long value = new Cursor(line.message(), 0).numberAfter(label);
        if (value >= 0) {
            counters.put(name, value);
        }
    }

    @Override
    void judge(boolean succeeded) {
        if (unfinished) {
            weak(
                    "unfinished",
                    "the test was stopped before its writers had finished, so its times mean little;"
                            + " run it for longer, or lower rcuscale.holdoff");
        }
    }

    @Override
    void gatherCounters() {
        if (kept == 0) {
            return;
        }
        Arrays.sort(durationsNanos, 0, kept);
        counters.put("measurements", measurements);
        counters.put("meanNanos", Math.round(totalNanos / (double) measurements));
        counters.put("minNanos", durationsNanos[0]);
        counters.put("maxNanos", durationsNanos[kept - 1]);
        for (int percent : new int[] {50, 90, 99}) {
            counters.put("p" + percent + "Nanos", durationsNanos[Math.max(1, kept * percent / 100) - 1]);
        }
        if (measurements > kept) {
            findings.note("unlisted", "percentiles are of the first " + kept + " of " + measurements + " measurements");
        }
    }
}

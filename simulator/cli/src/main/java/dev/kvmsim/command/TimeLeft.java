package dev.kvmsim.command;

import dev.kvmsim.machine.Nanos;
import java.util.Locale;
import java.util.OptionalLong;

/** Estimates when a run will end from its pace since it settled, as the boot and a cold JVM say little of that. */
final class TimeLeft {
    private static final long SETTLING_NANOS = 3 * Nanos.SECOND;
    private static final long SHORTEST_SAMPLE_NANOS = 2 * Nanos.SECOND;

    private long settledAt = -1;
    private double doneThen;

    /** Empty until there is a pace to go by. */
    OptionalLong seconds(long wallNanos, double shareDone) {
        if (settledAt < 0 && wallNanos >= SETTLING_NANOS) {
            settledAt = wallNanos;
            doneThen = shareDone;
        }
        if (settledAt < 0 || wallNanos - settledAt < SHORTEST_SAMPLE_NANOS || shareDone <= doneThen) {
            return OptionalLong.empty();
        }
        return OptionalLong.of(
                Math.round((1 - shareDone) / (shareDone - doneThen) * (wallNanos - settledAt) / Nanos.SECOND));
    }

    static String inWords(long seconds) {
        if (seconds < 5_400) {
            return seconds < 90 ? seconds + " seconds" : Math.round(seconds / 60.0) + " minutes";
        }
        return String.format(Locale.ROOT, "%.1f hours", seconds / 3_600.0);
    }
}

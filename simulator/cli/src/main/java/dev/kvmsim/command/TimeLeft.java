package dev.kvmsim.command;

import dev.kvmsim.machine.Nanos;
import java.util.Locale;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Estimates when a run will end from its recent pace, as the boot and a cold JVM say little of that. */
final class TimeLeft {
    private static final long SETTLING_NANOS = 3 * Nanos.SECOND;
    private static final long SHORTEST_SAMPLE_NANOS = 2 * Nanos.SECOND;

    private record Sample(long wallNanos, double shareDone) {}

    private @Nullable Sample base;

    /** Becomes the base once the run is half as old again, so that a slow start is soon forgotten. */
    private @Nullable Sample next;

    /** Empty until there is a pace to go by. */
    OptionalLong seconds(long wallNanos, double shareDone) {
        if (wallNanos < SETTLING_NANOS) {
            return OptionalLong.empty();
        }
        if (next == null || wallNanos - next.wallNanos >= Math.max(SHORTEST_SAMPLE_NANOS, next.wallNanos / 2)) {
            base = next;
            next = new Sample(wallNanos, shareDone);
        }
        if (base == null || shareDone <= base.shareDone) {
            return OptionalLong.empty();
        }
        return OptionalLong.of(Math.round(
                (1 - shareDone) / (shareDone - base.shareDone) * (wallNanos - base.wallNanos) / Nanos.SECOND));
    }

    static String inWords(long seconds) {
        if (seconds < 5_400) {
            return seconds < 90 ? seconds + " seconds" : Math.round(seconds / 60.0) + " minutes";
        }
        return String.format(Locale.ROOT, "%.1f hours", seconds / 3_600.0);
    }
}

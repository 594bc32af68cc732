package dev.kvmsim.torture.rcu;

import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;

/**
 * Learns how long the flavour's quicker requests take, and where that is long, says when a read is to last as long.
 * Hardly any ordinary read outlasts a grace period that sleeps for a tenth of a second between its steps.
 */
final class SlowGracePeriods {
    /** Ordinary long reads are often of this length. */
    private static final long SLOW_NANOS = 16 * Nanos.MILLISECOND;

    private static final long LONGEST_NANOS = 200 * Nanos.MILLISECOND;
    private static final int MOST_SPANNED = 3;

    /** Such a read holds up a correct grace period, and so would hide another. They take one part in this many. */
    private static final int TIME_PARTS = 3;

    private final Machine machine;
    private long typicalNanos = SLOW_NANOS;
    private long nextAt;

    SlowGracePeriods(Machine machine) {
        this.machine = machine;
    }

    /** The estimate settles where one request in five is quicker, so long reads do not lengthen it. */
    void noteRequest(long nanos) {
        long moved = nanos > typicalNanos ? typicalNanos + typicalNanos / 16 : typicalNanos - typicalNanos / 4;
        typicalNanos = Math.clamp(moved, SLOW_NANOS / 4, LONGEST_NANOS);
    }

    /** The length of the read that is now due, or 0 if none is. */
    long takeRead() {
        if (typicalNanos <= SLOW_NANOS || machine.now() < nextAt) {
            return 0;
        }
        long nanos = 1 + machine.draw(MOST_SPANNED * typicalNanos);
        nextAt = machine.now() + TIME_PARTS * nanos;
        return nanos;
    }
}

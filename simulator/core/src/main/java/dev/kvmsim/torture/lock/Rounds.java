package dev.kvmsim.torture.lock;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.torture.TestbedParams;
import java.util.function.LongSupplier;

/**
 * Brings the threads to the lock together. Time is cut into rounds: each thread sleeps until the next one starts, and
 * then makes a short burst of acquisitions. Host time so goes to arrivals and hand-overs, where the races are. Every
 * so often a new mix is drawn, so that a run has crowds, pairs, and spells without writers.
 */
final class Rounds {
    private static final int THREADS_PER_MILLISECOND = 4;
    private static final long LONGEST_MIX_NANOS = 120 * Nanos.MILLISECOND;
    private static final int LONGEST_BURST = 12;

    /** Only the last acquisitions of a round have nothing after them to hide a lost wake-up. */
    private static final int LONGEST_DRAINED_BURST = 3;

    /**
     * @param writerEighths of 8 rounds, how many a writer takes part in
     * @param holdNanos the longest ordinary hold
     * @param gapNanos the longest pause before an acquisition
     */
    private record Mix(long endsAt, int writerEighths, int readerEighths, long holdNanos, long gapNanos) {}

    private final Kernel kernel;
    private final Machine machine;
    private final boolean hasReaders;
    private final long roundNanos;
    private Mix mix = new Mix(0, 0, 0, 1, 1);
    private final int drainRarity;
    private boolean quiet;
    private boolean drains;
    private LongSupplier oldestWait = () -> Nanos.NEVER;

    Rounds(Kernel kernel, int writers, int readers) {
        this.kernel = kernel;
        hasReaders = readers > 0;
        drainRarity = kernel.settings().get(TestbedParams.DEEP_LULLS);
        // A larger crowd meets less often, so that a simulated second costs the host about the same.
        roundNanos = Math.max(1, (writers + readers) / THREADS_PER_MILLISECOND - 1) * Nanos.MILLISECOND;
        machine = kernel.machine();
    }

    /** Sleeps until the next round, and returns how many acquisitions the thread is to make in it, perhaps none. */
    int await(boolean writer) {
        if (machine.now() >= mix.endsAt && !isHeldUp(mix.endsAt)) {
            drains = drainRarity > 0 && machine.oneIn(drainRarity);
            mix = new Mix(
                    machine.now() + machine.draw(LONGEST_MIX_NANOS),
                    hasReaders && machine.oneIn(6) ? 0 : 1 + machine.draw(8),
                    1 + machine.draw(8),
                    20L << machine.draw(8),
                    50L << machine.draw(7));
        }
        int eighths = writer ? mix.writerEighths : mix.readerEighths;
        int skipped = 0;
        while (skipped < 8 && machine.draw(8) >= eighths) {
            skipped++;
        }
        long startsAt = (machine.now() / roundNanos + 1 + skipped) * roundNanos;
        kernel.tasks().sleep(startsAt - machine.now());
        return eighths == 0 || quiet || isHeldUp(startsAt)
                ? 0
                : 1 + machine.draw(drains ? LONGEST_DRAINED_BURST : LONGEST_BURST);
    }

    /** In a mix that drains, nothing starts until every wait from before {@code time} has ended. */
    private boolean isHeldUp(long time) {
        return drains && oldestWait.getAsLong() < time;
    }

    /** Sets who knows when the oldest wait that has not ended began. */
    void watchWaits(LongSupplier oldest) {
        oldestWait = oldest;
    }

    long holdNanos() {
        return machine.draw(mix.holdNanos);
    }

    long gapNanos() {
        return machine.draw(mix.gapNanos);
    }

    /** While it is quiet, no burst starts. */
    void setQuiet(boolean quiet) {
        this.quiet = quiet;
    }
}

package dev.kvmsim.machine.strategy;

import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Nanos;

/**
 * Delays the stores of one CPU at a time, and no others. However busy the other CPUs are, one of its stores can then be
 * missed for a whole grace period, which is how long some missing barriers take to matter.
 */
public final class SlowStores extends Layer {
    private static final long EPOCH_NANOS = 20 * Nanos.MILLISECOND;

    private final SeededRandom random;
    private long nextEpochAt;
    private int slowCpu;

    public SlowStores(Choices base, SeededRandom random) {
        super(base);
        this.random = random;
    }

    /** The CPU is picked by its turn, so that a busy one is likelier than an idle one. */
    @Override
    public int slice(int cpu, long now) {
        if (now >= nextEpochAt && random.oneIn(8)) {
            nextEpochAt = now + random.below(2 * EPOCH_NANOS);
            slowCpu = cpu;
        }
        return base.slice(cpu, now);
    }

    @Override
    public boolean delaysStores(int cpu) {
        return cpu == slowCpu;
    }
}

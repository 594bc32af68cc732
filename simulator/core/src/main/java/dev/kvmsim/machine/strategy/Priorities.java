package dev.kvmsim.machine.strategy;

import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Nanos;
import java.util.stream.IntStream;

/**
 * Probabilistic concurrency testing (PCT), for a machine with clocks. The CPUs are ranked, and of those that are ready
 * within a few microseconds of each other the highest runs until it waits. At random turns the running CPU drops to the
 * bottom. This makes long runs of one CPU's accesses land inside one gap of another's, which random slices seldom do.
 */
public final class Priorities extends Layer {
    private static final long EPOCH_NANOS = 50 * Nanos.MILLISECOND;

    /** The most that the lowest CPU lags the highest. */
    private static final long MAX_SPREAD_NANOS = 40 * Nanos.MICROSECOND;

    private final SeededRandom random;
    private final int rarity;

    /** Each CPU's rank, 0 being the highest. */
    private final int[] ranks;

    private long nextEpochAt;
    private long lagPerRankNanos;
    private int turnsBetweenDrops;

    /** Ranks the CPUs in one epoch of every {@code rarity}. */
    public Priorities(Choices base, SeededRandom random, int cpus, int rarity) {
        super(base);
        this.random = random;
        this.rarity = rarity;
        ranks = IntStream.range(0, cpus).toArray();
    }

    @Override
    public int slice(int cpu, long now) {
        if (now >= nextEpochAt) {
            nextEpochAt = now + random.below(2 * EPOCH_NANOS);
            lagPerRankNanos =
                    random.oneIn(rarity) ? random.scale(Nanos.MICROSECOND, MAX_SPREAD_NANOS) / ranks.length : 0;
            turnsBetweenDrops = (int) random.scale(4, 256);
        }
        if (lagPerRankNanos != 0 && random.oneIn(turnsBetweenDrops)) {
            drop(cpu);
        }
        return base.slice(cpu, now);
    }

    private void drop(int cpu) {
        int rank = ranks[cpu];
        for (int other = 0; other < ranks.length; other++) {
            ranks[other] -= ranks[other] > rank ? 1 : 0;
        }
        ranks[cpu] = ranks.length - 1;
    }

    @Override
    public long lagNanos(int cpu) {
        return ranks[cpu] * lagPerRankNanos;
    }
}

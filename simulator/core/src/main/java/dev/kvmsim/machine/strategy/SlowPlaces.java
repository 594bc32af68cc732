package dev.kvmsim.machine.strategy;

import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Nanos;

/**
 * Delays the stores that a few places in the code make, and no others. One of them can then be missed however much its
 * own CPU goes on to store, which {@link SlowStores} does not allow.
 */
public final class SlowPlaces extends Layer {
    private static final long EPOCH_NANOS = 20 * Nanos.MILLISECOND;

    private final SeededRandom random;
    private final int rarity;
    private long nextEpochAt;
    private long salt;

    /** One place in {@code rarity} is slow at a time. */
    public SlowPlaces(Choices base, SeededRandom random, int rarity) {
        super(base);
        this.random = random;
        this.rarity = rarity;
    }

    @Override
    public int slice(int cpu, long now) {
        if (now >= nextEpochAt) {
            nextEpochAt = now + random.below(2 * EPOCH_NANOS);
            salt = random.next();
        }
        return base.slice(cpu, now);
    }

    @Override
    public boolean picksStores() {
        return true;
    }

    @Override
    public boolean delaysStoreAt(int cpu, int site) {
        long mixed = ((salt | 1) * (site ^ (salt >>> Integer.SIZE))) >>> Integer.SIZE;
        return (mixed * rarity) >>> Integer.SIZE == 0 && base.delaysStores(cpu);
    }
}

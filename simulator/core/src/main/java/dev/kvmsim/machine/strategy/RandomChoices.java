package dev.kvmsim.machine.strategy;

import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.Nanos;

/**
 * Draws every choice at random and disturbs nothing. The length of slices and the staleness of memory are drawn again
 * every so often, so that one run tries many mixes.
 */
public final class RandomChoices implements Choices {
    private static final long MIX_NANOS = 20 * Nanos.MILLISECOND;
    private static final int LONGEST_SLICE = 512;
    private static final int STALE_RUN = 12;
    private static final Disturbance LEAVE_ALONE = Disturbance.none(Integer.MAX_VALUE);

    private final SeededRandom random;
    private final long maxStaleNanos;

    private long nextMixAt;
    private int longestSlice;
    private long staleNanos;

    /** Of 8 loads that could be stale, how many are. Never all 8, so that a spin loop sees the new value soon. */
    private int staleEighths;

    /** Some turns begin with this many loads in a row as stale as they can be, as after a missing barrier they all are. */
    private int staleRun;

    public RandomChoices(SeededRandom random, MachineProfile profile) {
        this.random = random;
        this.maxStaleNanos = profile.maxStaleNanos();
    }

    @Override
    public long draw(long bound) {
        return random.below(bound);
    }

    @Override
    public int slice(int cpu, long now) {
        if (now >= nextMixAt) {
            nextMixAt = now + random.below(2 * MIX_NANOS);
            // Short slices cost the host a switch every few accesses, so they get a small share of the time.
            longestSlice = (int) random.scale(random.oneIn(4) ? 1 : 64, LONGEST_SLICE);
            staleNanos = random.oneIn(2) ? maxStaleNanos : random.scale(100, maxStaleNanos);
            staleEighths = 1 + random.below(7);
        }
        staleRun = random.oneIn(4) ? STALE_RUN : 0;
        return 1 + random.below(longestSlice);
    }

    @Override
    public long staleNanos() {
        return --staleRun >= 0 || random.below(8) < staleEighths ? staleNanos : 0;
    }

    @Override
    public Disturbance visit(int place, int site, long now) {
        return LEAVE_ALONE;
    }
}

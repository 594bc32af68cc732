package dev.kvmsim.machine.strategy;

import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.machine.Nanos;

/**
 * For runs of a few hundred accesses, which end before {@link Disturbances} would first strike: any access may be held
 * up. Each seed draws how often and for how long, so that some runs have many small slips and others one long one.
 */
public final class AccessDelays extends Layer {
    private final SeededRandom random;
    private final int rarity;
    private final long longestNanos;

    public AccessDelays(Choices base, SeededRandom random) {
        super(base);
        this.random = random;
        rarity = (int) random.scale(2, 128);
        longestNanos = random.scale(50, 20 * Nanos.MICROSECOND);
    }

    @Override
    public Disturbance visit(int place, int site, long now) {
        if (!random.oneIn(rarity)) {
            return Disturbance.none(0);
        }
        Disturbance.Kind kind = random.oneIn(16) ? Disturbance.Kind.PREEMPT : Disturbance.Kind.FREEZE;
        return new Disturbance(kind, random.scale(10, longestNanos), 0);
    }
}

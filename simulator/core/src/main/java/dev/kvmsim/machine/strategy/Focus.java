package dev.kvmsim.machine.strategy;

import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.Nanos;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Picks a few places in the code, and for a while disturbs them at nearly every visit, each in its own way. A window
 * that only matters while something else is going on is then open most of the time, and two can be open at once.
 */
public final class Focus extends Layer {
    private static final int MAX_TARGETS = 24;
    private static final long EPOCH_NANOS = 300 * Nanos.MILLISECOND;

    /** A place that runs all the time is left alone for at least this long after each disturbance. */
    private static final long REST_NANOS = 2 * Nanos.MILLISECOND;

    private static final int BUSY_PASS = 8;
    private static final int UNMARKED_RARITY = 8;

    static final List<Disturbance.Kind> KINDS = List.of(
            Disturbance.Kind.FREEZE,
            Disturbance.Kind.FREEZE,
            Disturbance.Kind.FREEZE,
            Disturbance.Kind.INTERRUPT,
            Disturbance.Kind.PREEMPT,
            Disturbance.Kind.HOTPLUG);

    private static final class Target {
        private final Disturbance.Kind kind;
        private final long nanos;
        private final long endsAt;
        private long restsUntil;

        Target(Disturbance.Kind kind, long nanos, long endsAt) {
            this.kind = kind;
            this.nanos = nanos;
            this.endsAt = endsAt;
        }
    }

    private final SeededRandom random;
    private final long maxNanos;
    private final @Nullable Target[] targets = new Target[PLACES];
    private final BitSet seen = new BitSet(PLACES);
    private final List<Integer> places = new ArrayList<>();
    private long nextEpochAt;

    public Focus(Choices base, SeededRandom random, MachineProfile profile) {
        super(base);
        this.random = random;
        maxNanos = profile.maxFreezeNanos();
    }

    @Override
    public Disturbance visit(int place, int site, long now) {
        if (!seen.get(place)) {
            seen.set(place);
            if (!Choices.isUnmarked(place) || random.oneIn(UNMARKED_RARITY)) {
                places.add(place);
            }
        }
        if (now >= nextEpochAt && !places.isEmpty()) {
            pickTargets(now);
        }
        Target target = targets[place];
        if (target == null || now >= target.endsAt) {
            return base.visit(place, site, now);
        }
        if (now < target.restsUntil) {
            return Disturbance.none(random.below(BUSY_PASS));
        }
        long nanos = target.nanos / 2 + random.below(target.nanos / 2 + 1);
        target.restsUntil = now + nanos + random.below(4 * nanos + 2 * REST_NANOS);
        return new Disturbance(target.kind, nanos, 0);
    }

    private void pickTargets(long now) {
        nextEpochAt = now + random.below(2 * EPOCH_NANOS);
        for (long left = random.scale(1, MAX_TARGETS); left > 0; left--) {
            long nanos = random.scale(random.oneIn(2) ? Nanos.MICROSECOND : maxNanos / 16 + 1, maxNanos);
            targets[places.get(random.below(places.size()))] =
                    new Target(KINDS.get(random.below(KINDS.size())), nanos, nextEpochAt);
        }
    }
}

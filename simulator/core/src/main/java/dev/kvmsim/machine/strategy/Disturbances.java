package dev.kvmsim.machine.strategy;

import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.Nanos;

/**
 * Freezes, interrupts and preempts CPUs. The disturbances are shared among places in the code, not among accesses, so a
 * branch taken once a minute gets its turn although the tick runs a million times as often. A place's share is smaller
 * if it runs all the time, if correct code cannot race there, and if many other places use the same cell.
 */
public final class Disturbances extends Layer {
    private static final int LONGEST_PASS = 1 << 12;

    /** A place is busy if its visits are being passed over this many at a time when its turn comes. */
    private static final int BUSY_PASS = 64;

    private static final int FULL_SHARE = 1 << 12;
    private static final int BUSY_DISCOUNT = 4;
    private static final int UNMARKED_DISCOUNT = 8;
    private static final int SITES = 1 << 12;

    /** Until they add up to more, the shares are taken to add up to this many full ones. */
    private static final int FEWEST_SHARES = 100;

    /** Up to this density, disturbances keep their full length. */
    private static final int ROOMY_DENSITY = 4;

    /** Dense disturbances leave out the shortest, which mostly cost time: the longest is this many times the least. */
    private static final int DENSE_RANGE = 256;

    /** Disturbances take at most one part in this many of the CPUs' time, so that a small machine still makes progress. */
    private static final int TIME_PARTS = 3;

    private static final long MOMENT_FREEZE_NANOS = 40 * Nanos.MICROSECOND;

    private static final int COLLISION_RARITY = 3;

    private final boolean dense;
    private final SeededRandom random;
    private final int cpus;
    private final long freezesPerSecond;
    private final long minNanos;
    private final long maxNanos;
    private final long[] dueAt = new long[PLACES];
    private final short[] pass = new short[PLACES];
    private final short[] shares = new short[PLACES];
    private final int[] placesOfSite = new int[SITES];
    private long allShares;

    /** When the time taken so far will have been earned. */
    private long paidAt;

    /** Makes {@code density} times as many disturbances as the profile says. */
    public Disturbances(Choices base, SeededRandom random, MachineProfile profile, int cpus, int density) {
        super(base);
        this.random = random;
        this.cpus = cpus;
        dense = density > 1;
        freezesPerSecond = profile.freezesPerSecond() * density;
        maxNanos = profile.maxFreezeNanos() * ROOMY_DENSITY / Math.max(density, ROOMY_DENSITY);
        minNanos = density == 1 ? Nanos.MICROSECOND : maxNanos / DENSE_RANGE + 1;
    }

    @Override
    public Disturbance visit(int place, int site, long now) {
        if (freezesPerSecond == 0) {
            return base.visit(place, site, now);
        }
        if (pass[place] == 0) {
            placesOfSite[site & (SITES - 1)]++;
            dueAt[place] = now + reschedule(place, site) / 2;
        }
        if (now < dueAt[place]) {
            pass[place] = (short) Math.min(pass[place] + pass[place] / 8 + 1, LONGEST_PASS);
            return Disturbance.none(random.below(pass[place]));
        }
        dueAt[place] = now + reschedule(place, site);
        if (paidAt - now > TIME_PARTS * maxNanos) {
            return Disturbance.none(0);
        }
        long nanos = random.scale(minNanos, maxNanos);
        paidAt = Math.max(paidAt, now) + nanos * TIME_PARTS / cpus;
        Disturbance.Kind kind = switch (random.below(4)) {
            case 0 -> Disturbance.Kind.INTERRUPT;
            case 1 -> Disturbance.Kind.PREEMPT;
            default -> Disturbance.Kind.FREEZE;
        };
        return new Disturbance(kind, nanos, 0);
    }

    /** Where disturbances are dense, the CPUs that a moment brings back often get to run while its own stands still. */
    @Override
    public long freezeAfterMomentNanos() {
        return dense && freezesPerSecond > 0 && random.oneIn(2)
                ? random.scale(Nanos.MICROSECOND, MOMENT_FREEZE_NANOS)
                : 0;
    }

    @Override
    public boolean watches() {
        return dense && random.oneIn(2);
    }

    @Override
    public int accessesBeforeInterrupt() {
        return dense && freezesPerSecond > 0 && random.oneIn(COLLISION_RARITY)
                ? random.below(1 << (3 + random.below(4)))
                : -1;
    }

    /** Weighs a place again, and returns the time to its next disturbance. Half of all disturbances are freezes. */
    private long reschedule(int place, int site) {
        int crowd = (int) StrictMath.sqrt(Math.max(1, placesOfSite[site & (SITES - 1)]));
        int discount = crowd
                * (pass[place] >= BUSY_PASS ? BUSY_DISCOUNT : 1)
                * (Choices.isUnmarked(place) ? UNMARKED_DISCOUNT : 1);
        int share = Math.max(1, FULL_SHARE / discount);
        allShares += share - shares[place];
        shares[place] = (short) share;
        pass[place] = (short) (pass[place] / 4 + 1);
        long total = Math.max(allShares, FEWEST_SHARES * FULL_SHARE);
        return random.below(total * Nanos.SECOND / share / freezesPerSecond);
    }
}

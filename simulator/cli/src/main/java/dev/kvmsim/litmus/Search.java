package dev.kvmsim.litmus;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Picks each iteration's plan. Chance alone seldom lines up five or six processes, so the search works in rounds: a few
 * random plans, and then variations of whichever plan has come closest to the test's condition.
 */
final class Search {
    private static final int RANDOM_PLANS = 12;
    private static final int ROUND = 250;

    /** A test is given up once this many iterations have been abandoned and none has finished. */
    private static final int HOPELESS = 100;

    private static final long GRACE_PERIOD_NANOS = 10 * Nanos.MILLISECOND;

    private final Litmus test;
    private final Tally tally;
    private final SeededRandom random;
    private final int iterations;
    private final boolean mayReorder;
    private final int[] calls;
    private final long shortSpanNanos;
    private final long longSpanNanos;

    private @Nullable Plan current;
    private @Nullable Plan best;
    private int bestDistance;
    private int triedInRound;
    private boolean roundReorders;
    private Plan.Style roundStyle = Plan.Style.LOOSE;

    Search(Litmus test, Tally tally, LitmusOptions options, SeededRandom random) {
        this.test = test;
        this.tally = tally;
        this.random = random;
        MachineProfile profile = options.profile();
        iterations = options.iterationsFor(test);
        mayReorder = profile.memory() == MemoryModel.WEAK && !options.inOrder();
        calls = test.processes().stream()
                .mapToInt(code -> Math.max(1, code.calls().size()))
                .toArray();
        shortSpanNanos = IntStream.of(calls).sum()
                * 16L
                * (profile.accessNanos() + profile.atomicNanos() + profile.barrierNanos());
        longSpanNanos = test.gracePeriods() == 0 ? 0 : (test.gracePeriods() + 1) * GRACE_PERIOD_NANOS;
    }

    boolean isOver() {
        return tally.finished() + tally.abandoned() >= iterations
                || (tally.finished() == 0 && tally.abandoned() >= HOPELESS);
    }

    Plan nextPlan() {
        if (best == null || bestDistance == 0 || triedInRound == ROUND) {
            bestDistance = Integer.MAX_VALUE;
            triedInRound = 0;
            boolean waits = longSpanNanos > 0; // Stale values seldom outlast a grace period, but a reordering can.
            roundReorders = mayReorder && !random.oneIn(waits ? 8 : 2);
            boolean meets = random.below(4) < ((waits && roundReorders) ? 3 : 1);
            roundStyle = meets ? Plan.Style.MEETINGS : random.oneIn(2) ? Plan.Style.LOOSE : Plan.Style.TIGHT;
        }
        current = best == null || triedInRound < RANDOM_PLANS
                ? new Plan(calls, test.variables().size(), drawSpan(), roundReorders, roundStyle, random)
                : new Plan(best, random);
        triedInRound++;
        return current;
    }

    /** Mostly long enough for the calls to come in any order, and at times so short that they collide. */
    private long drawSpan() {
        if (roundStyle == Plan.Style.MEETINGS) {
            return Math.max(8 * shortSpanNanos, 2 * longSpanNanos);
        }
        if (longSpanNanos == 0) {
            return random.oneIn(8) ? shortSpanNanos / 16 : shortSpanNanos;
        }
        return random.oneIn(4) ? random.scale(shortSpanNanos, longSpanNanos) : longSpanNanos;
    }

    void record(long[] state) {
        tally.record(state);
        int distance = test.distance(state);
        if (distance <= bestDistance) { // Taking equals lets the search cross plateaus.
            bestDistance = distance;
            best = requireNonNull(current);
        }
    }

    void abandon(Refusal reason) {
        tally.abandon(reason);
    }
}

package dev.kvmsim.run.hunt;

import dev.kvmsim.analysis.Kind;
import dev.kvmsim.boot.GuestSpec;
import dev.kvmsim.check.SpecCheck;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.run.Attempt;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.Seeds;
import dev.kvmsim.trace.Incident;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * Makes a find smaller while its signature holds. Any change to a guest changes its whole schedule, so each step is a
 * new search over seeds, and one that finds nothing in its share of the time is taken back.
 */
public final class Shrinker {
    private static final Duration LEAST_PATIENCE = Duration.ofMillis(500);
    private static final long SHORTEST_NANOS = 50 * Nanos.MILLISECOND;

    /** The smallest find, and how it differs from the first. */
    public record Result(Attempt.Result find, List<String> changes, int tries, Duration time) {}

    private final Search search;
    private final long startNanos = System.nanoTime();
    private final Duration patience;
    private final Set<GuestSpec> searched = new HashSet<>();
    private Attempt.Result best;
    private int tries;

    private Shrinker(Search search, Attempt.Result first, Duration timeToFind, Duration budget) {
        this.search = search;
        best = first;
        patience = Collections.max(List.of(LEAST_PATIENCE, Collections.min(List.of(timeToFind, budget.dividedBy(4)))));
    }

    /** Takes no longer than {@code budget}, and less once no step helps. */
    public static Result shrink(Search search, Attempt.Result find, Duration timeToFind, Duration budget)
            throws InterruptedException {
        Shrinker shrinker = new Shrinker(search, find, timeToFind, budget);
        if (find.ending().incident() != null && !find.signature().isEmpty()) {
            shrinker.shrinkSize(budget.multipliedBy(7).dividedBy(10));
            shrinker.shrinkTime(budget);
        }
        Attempt.Result best = shrinker.best;
        return new Result(
                best, Reductions.changes(find.plan().spec(), best.plan().spec()), shrinker.tries, shrinker.spent());
    }

    private void shrinkSize(Duration until) throws InterruptedException {
        for (UnaryOperator<GuestSpec> reduction : Reductions.ofSize()) {
            boolean held = true;
            while (held) {
                held = step(reduction.apply(best.plan().spec()), Integer.MAX_VALUE, until);
            }
        }
    }

    /** Looks for ever earlier failures, and then ends the test just after the one that it has. */
    private void shrinkTime(Duration until) throws InterruptedException {
        boolean earlier = true;
        while (earlier && failedAt() > SHORTEST_NANOS) {
            GuestSpec shorter = Reductions.lasting(best.plan().spec(), failedAt() / 2);
            earlier = step(shorter, Integer.MAX_VALUE, until.multipliedBy(9).dividedBy(10));
        }
        step(Reductions.lasting(best.plan().spec(), failedAt()), 1, until);
    }

    private long failedAt() {
        return failedAt(best);
    }

    private static long failedAt(Attempt.Result find) {
        Incident incident = find.ending().incident();
        return incident == null ? Nanos.NEVER : incident.nanos();
    }

    /** Returns whether the smaller guest fails in the same way. The seed that failed last is tried first. */
    private boolean step(GuestSpec smaller, int mostTries, Duration until) throws InterruptedException {
        Duration left = until.minus(spent());
        if (!left.isPositive() || smaller.equals(best.plan().spec()) || !boots(smaller) || !searched.add(smaller)) {
            return false;
        }
        RunPlan plan = best.plan();
        Search.Result result = search.run(
                number -> plan.with(
                        number == 0 ? smaller : smaller.withSeed(Seeds.ofRun(smaller.seed(), plan.scenario(), number))),
                mostTries,
                tried -> holds(tried.signature()) && failedAt(tried) != Nanos.NEVER,
                Collections.min(List.of(patience, left)));
        tries += result.tries();
        best = result.find().orElse(best);
        return result.find().isPresent();
    }

    /** A close call may also give way to the failure that it is a sign of. */
    private boolean holds(String signature) {
        return signature.equals(best.signature())
                || (best.signature().startsWith(Kind.CLOSE_CALL.id()) && signature.startsWith(Kind.TOO_SHORT_GP.id()));
    }

    private static boolean boots(GuestSpec spec) {
        try {
            SpecCheck.run(spec);
            return true;
        } catch (BadSetting unbootable) {
            return false;
        }
    }

    private Duration spent() {
        return Duration.ofNanos(System.nanoTime() - startNanos);
    }
}

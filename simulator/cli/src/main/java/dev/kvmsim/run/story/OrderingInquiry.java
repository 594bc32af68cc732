package dev.kvmsim.run.story;

import dev.kvmsim.analysis.Analysis;
import dev.kvmsim.analysis.Kind;
import dev.kvmsim.boot.GuestSpec;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.run.Attempt;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.Seeds;
import dev.kvmsim.run.hunt.Search;
import dev.kvmsim.run.results.OrderingFinding;
import dev.kvmsim.run.results.OrderingFinding.Conclusion;
import dev.kvmsim.run.results.OrderingFinding.Trial;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.trace.Incident;
import dev.kvmsim.trace.Reordering;
import dev.kvmsim.trace.Trace;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Finds out whether a failure rests on reordering. It looks for the same failure on stronger memory first, as taking one
 * reordering out of a run shifts all that follows, and can make a failure vanish that never needed it.
 */
final class OrderingInquiry {
    private static final Duration LONGEST_RUN = Duration.ofSeconds(8);
    private static final Duration LEAST_PATIENCE = Duration.ofSeconds(2);
    private static final Duration MOST_PATIENCE = Duration.ofSeconds(8);
    private static final int PATIENCE_FACTOR = 3;

    /** The failure must come back this often on its own machine for its absence on another to mean something. */
    private static final int CONVINCING_FAILURES = 3;

    private static final int MOST_SUSPECTS = 6;
    private static final int MOST_NEEDS = 2;

    private final Failed failed;
    private final Search search;
    private final Reruns reruns;
    private final Excerpts excerpts;
    private final Duration patience;

    /** A run that lasts well past the failure has passed, however long it was to be. */
    private final long horizonNanos;

    OrderingInquiry(Failed failed, Search search, Excerpts excerpts) {
        this.failed = failed;
        this.search = search;
        this.excerpts = excerpts;
        reruns = new Reruns(failed.plan(), search);
        horizonNanos = 2 * failed.incident().nanos() + Nanos.SECOND;
        patience = Collections.min(List.of(
                MOST_PATIENCE,
                Collections.max(List.of(LEAST_PATIENCE, failed.timeToFind().multipliedBy(PATIENCE_FACTOR)))));
    }

    OrderingFinding conclude(Trace trace) throws InterruptedException {
        if (failed.alike().isEmpty() || failed.runTime().compareTo(LONGEST_RUN) > 0) {
            return new OrderingFinding(Conclusion.NOT_TRIED, List.of(), List.of());
        }
        Trial ordered = tryOn(MemoryModel.SC, 1);
        if (ordered.failures() > 0 || failsInOrder(0, Long.MAX_VALUE)) {
            return new OrderingFinding(
                    Conclusion.NOT_NEEDED, ordered.failures() > 0 ? List.of(ordered) : List.of(), List.of());
        }
        MemoryModel own = failed.plan().spec().machine().memory();
        Trial control = tryOn(own, CONVINCING_FAILURES);
        if (control.failures() == 0) {
            return new OrderingFinding(Conclusion.UNKNOWN, List.of(control, ordered), List.of());
        }
        List<Trial> trials = own == MemoryModel.WEAK
                ? List.of(control, tryOn(MemoryModel.TSO, 1), ordered)
                : List.of(control, ordered);
        boolean sure = control.failures() >= CONVINCING_FAILURES && control.tries() <= ordered.tries();
        return new OrderingFinding(
                sure ? Conclusion.NEEDED : Conclusion.UNSURE,
                trials,
                needs(trace).stream()
                        .map(need -> new OrderingFinding.Need(excerpts.rowsOf(need.rows())))
                        .toList());
    }

    private Trial tryOn(MemoryModel memory, int enough) throws InterruptedException {
        AtomicInteger failures = new AtomicInteger();
        Search.Result result = search.run(
                number -> like(number, memory),
                Integer.MAX_VALUE,
                find -> isAlike(find.analysis()) && failures.incrementAndGet() >= enough,
                patience);
        String name = switch (memory) {
            case SC -> "sc";
            case TSO -> "x86";
            case WEAK -> "arm64";
        };
        return new Trial(name, result.tries(), failures.get());
    }

    private RunPlan like(int number, MemoryModel memory) {
        RunPlan plan = failed.alike().get(number % failed.alike().size());
        GuestSpec spec = plan.spec();
        if (plan.durationNanos() > horizonNanos && !spec.settings().isGiven(TestbedParams.MOST_STEPS)) {
            spec = spec.with(
                    spec.settings().with(spec.suite().duration(), Math.ceilDiv(horizonNanos, Nanos.SECOND) + "s"));
        }
        return plan.with(
                spec.with(spec.machine().with(memory)).withSeed(Seeds.ofRun(~spec.seed(), plan.scenario(), number)));
    }

    /** One mistake can show as any of the hangs, or as any sign of a short grace period. */
    private boolean isAlike(Analysis other) {
        String family = familyOf(failed.analysis().failures().getFirst().kind());
        return other.failures().stream()
                .anyMatch(failure -> familyOf(failure.kind()).equals(family));
    }

    private static String familyOf(String kind) {
        return Kind.withId(kind)
                .map(known -> switch (known) {
                    case CLOSE_CALL -> Kind.TOO_SHORT_GP.id();
                    case STALL, WRITER_STALL, GP_HANG -> Kind.HANG.id();
                    default -> kind;
                })
                .orElse(kind);
    }

    private boolean failsInOrder(long firstStep, long lastStep) throws InterruptedException {
        return reruns.inOrder(firstStep, lastStep, horizonNanos)
                .map(Attempt.Result::analysis)
                .filter(this::isAlike)
                .isPresent();
    }

    private List<Reordering> needs(Trace trace) throws InterruptedException {
        long giveUpAt = System.nanoTime() + MOST_PATIENCE.toNanos();
        List<Reordering> needs = new ArrayList<>();
        for (Reordering suspect :
                Reordering.bearingOn(trace).stream().limit(MOST_SUSPECTS).toList()) {
            long step = suspect.access().step();
            // A second one in the test's own code only lines the race up.
            boolean tells = needs.isEmpty()
                    || !excerpts.rowsOf(suspect.rows()).getLast().file().isEmpty();
            if (tells
                    && needs.size() < MOST_NEEDS
                    && !isOver(giveUpAt)
                    && !failsInOrder(step, step)
                    && !search.isInterrupted()) {
                needs.add(suspect);
            }
        }
        return needs.isEmpty() ? lastNeeded(trace.incident(), giveUpAt).stream().toList() : needs;
    }

    /** A hang shows long after its cause. This halves its way to the step after which no reordering matters any more. */
    private Optional<Reordering> lastNeeded(Incident incident, long giveUpAt) throws InterruptedException {
        long passes = 0;
        long fails = incident.step() + 1;
        while (fails - passes > 1) {
            if (isOver(giveUpAt)) {
                return Optional.empty();
            }
            long middle = (passes + fails) / 2;
            if (failsInOrder(middle, Long.MAX_VALUE)) {
                fails = middle;
            } else {
                passes = middle;
            }
        }
        long step = passes;
        return reruns.trace(new Incident(step, incident.nanos(), false, List.of()))
                .flatMap(trace -> Reordering.atStep(trace, step));
    }

    private boolean isOver(long giveUpAt) {
        return search.isInterrupted() || System.nanoTime() - giveUpAt > 0;
    }
}

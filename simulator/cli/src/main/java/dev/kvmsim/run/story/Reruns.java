package dev.kvmsim.run.story;

import dev.kvmsim.boot.Guest;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.run.Attempt;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.hunt.Search;
import dev.kvmsim.trace.Incident;
import dev.kvmsim.trace.Origins;
import dev.kvmsim.trace.Recorder;
import dev.kvmsim.trace.Trace;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Makes one run again, in several ways. Each gives nothing once the search has been interrupted. */
public final class Reruns {
    /** No CPU's clock is this far from another's, frozen ones included. */
    private static final long CLOCK_SPREAD_NANOS = Nanos.SECOND / 5;

    private final RunPlan plan;
    private final Search search;

    public Reruns(RunPlan plan, Search search) {
        this.plan = plan;
        this.search = search;
    }

    /** What led to the incident that an earlier run found, with every access and its line of source. */
    Optional<Trace> trace(Incident incident) throws InterruptedException {
        return watch(incident.nanos(), guest -> guest.trace(incident)).map(Recorder::trace);
    }

    /** The trace, after any older stores whose values its lead read. If there may be some, this runs the plan again. */
    public Trace withOrigins(Trace trace) throws InterruptedException {
        return !Origins.areMissingFrom(trace)
                ? trace
                : watch(trace.events().getFirst().nanos(), guest -> guest.traceOrigins(trace))
                        .map(Origins::trace)
                        .orElse(trace);
    }

    /** The run up to a time, with no reordering from one step to another. */
    Optional<Attempt.Result> inOrder(long firstStep, long lastStep, long untilNanos) throws InterruptedException {
        return run(guest -> {
            guest.keepInOrder(firstStep, lastStep);
            guest.stopAt(untilNanos);
        });
    }

    private <T> Optional<T> watch(long untilNanos, Function<Guest, T> watcher) throws InterruptedException {
        AtomicReference<@Nullable T> watching = new AtomicReference<>();
        return run(guest -> {
                    guest.stopAt(untilNanos + CLOCK_SPREAD_NANOS);
                    watching.set(watcher.apply(guest));
                })
                .flatMap(ended -> Optional.ofNullable(watching.get()));
    }

    private Optional<Attempt.Result> run(Consumer<Guest> preparation) throws InterruptedException {
        Attempt.Result run = search.make(new Attempt(plan, preparation));
        if (run.ending().fault() != null) {
            throw new IllegalStateException(
                    "the run broke when it was made again", run.ending().fault());
        }
        return Optional.of(run).filter(ended -> !ended.ending().outcome().aborted());
    }
}

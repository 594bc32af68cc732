package dev.kvmsim.run;

import dev.kvmsim.boot.Guest;
import dev.kvmsim.trace.Incident;
import dev.kvmsim.trace.Recorder;
import dev.kvmsim.trace.Trace;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs a plan again, and records what led to the incident that its first run found. */
public final class TracedRun {
    /** The traced run, and its trace. */
    public record Result(Attempt.Result run, Trace trace) {}

    private final Attempt attempt;
    private volatile @Nullable Recorder recorder;

    /** {@code preparation} must be that of the first run. */
    public TracedRun(RunPlan plan, Incident incident, Consumer<Guest> preparation) {
        attempt = new Attempt(plan, guest -> {
            preparation.accept(guest);
            recorder = guest.trace(incident);
        });
    }

    /** Returns nothing if it was interrupted, or its guest did not end. */
    public Optional<Result> run() throws InterruptedException {
        Attempt.Result run = attempt.run();
        Recorder used = recorder;
        if (run.ending().fault() != null) {
            throw new IllegalStateException("the traced run broke", run.ending().fault());
        }
        return used == null || run.ending().outcome().aborted()
                ? Optional.empty()
                : Optional.of(new Result(run, used.trace()));
    }
}

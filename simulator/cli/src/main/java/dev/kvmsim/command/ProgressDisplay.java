package dev.kvmsim.command;

import dev.kvmsim.machine.Nanos;
import dev.kvmsim.run.Batch;
import dev.kvmsim.run.Run;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.results.RunResult;
import java.io.PrintWriter;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Collectors;

/** Shows how far a batch has come: one line that is redrawn on a terminal, and plain lines anywhere else. */
final class ProgressDisplay implements Batch.Observer {
    private static final long PLAIN_INTERVAL_NANOS = 30 * Nanos.SECOND;
    private static final long LONG_RUN_SECONDS = 600;
    private static final long WARM_UP_NANOS = 10 * Nanos.SECOND;
    private static final String ERASE_LINE = "\r\033[K";

    private final PrintWriter out;
    private final int planned;

    /** The terminal's width, which the launcher finds; 0 off a terminal. */
    private final int columns = Integer.getInteger("kvmsim.columns", 0);

    private final Map<String, TimeLeft> estimates = new HashMap<>();
    private final Set<String> knownToBeLong = new HashSet<>();
    private int finished;
    private long lastPlainNanos = System.nanoTime();

    ProgressDisplay(PrintWriter out, int planned) {
        this.out = out;
        this.planned = planned;
    }

    @Override
    public void started(RunPlan plan) {
        if (columns == 0) {
            out.println(plan.name() + ": started on " + plan.guestCpus() + (plan.guestCpus() == 1 ? " CPU" : " CPUs"));
        }
    }

    @Override
    public void finished(RunResult result) {
        estimates.remove(result.name());
        out.printf(
                Locale.ROOT,
                "%s%s: %s after %.1f simulated seconds, in %.1f s (%d of %d)%n",
                columns == 0 ? "" : ERASE_LINE,
                result.name(),
                result.verdict(),
                result.simulatedSeconds(),
                result.wallSeconds(),
                ++finished,
                planned);
    }

    @Override
    public void running(List<Run> runs) {
        runs.forEach(this::warnIfLong);
        String status = finished + " of " + planned + " done"
                + runs.stream().map(run -> "  " + describe(run)).collect(Collectors.joining());
        if (columns > 0) {
            out.print(ERASE_LINE + status.substring(0, Math.min(status.length(), columns - 1)));
            out.flush();
        } else if (System.nanoTime() - lastPlainNanos >= PLAIN_INTERVAL_NANOS) {
            lastPlainNanos = System.nanoTime();
            out.println(status);
        }
    }

    /** Says once for each scenario that it will take long. */
    private void warnIfLong(Run run) {
        long seconds = secondsLeft(run).orElse(0);
        if (run.wallNanos() >= WARM_UP_NANOS
                && seconds >= LONG_RUN_SECONDS
                && knownToBeLong.add(run.plan().scenario())) {
            out.println((columns == 0 ? "" : ERASE_LINE) + run.plan().name() + ": estimated to take about "
                    + TimeLeft.inWords(seconds) + " more, at its pace so far");
        }
    }

    private OptionalLong secondsLeft(Run run) {
        return estimates
                .computeIfAbsent(run.plan().name(), name -> new TimeLeft())
                .seconds(run.wallNanos(), run.shareDone());
    }

    /** Such as {@code TREE01 42% (85x, 12 seconds left)}, where 85 is simulated time over the host's. */
    private String describe(Run run) {
        long now = run.simulatedNanos();
        String done = run.plan().durationNanos() == 0 ? now / Nanos.SECOND + "s" : (int) (100 * run.shareDone()) + "%";
        OptionalLong left = secondsLeft(run);
        return String.format(
                Locale.ROOT,
                "%s %s (%.0fx%s)",
                run.plan().name(),
                done,
                (double) now / run.wallNanos(),
                left.isEmpty() ? "" : ", " + TimeLeft.inWords(left.getAsLong()) + " left");
    }
}

package dev.kvmsim.run;

import dev.kvmsim.analysis.Analysis;
import dev.kvmsim.analysis.ConsoleAnalyser;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.boot.Outcome;
import dev.kvmsim.plugin.UserPlugin;
import dev.kvmsim.run.hunt.Search;
import dev.kvmsim.run.results.AtomicFile;
import dev.kvmsim.run.results.PatchCoverage;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.story.Explanation;
import dev.kvmsim.run.story.Failed;
import dev.kvmsim.trace.Incident;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.IntConsumer;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.jspecify.annotations.Nullable;

/** Takes one plan to its result: runs the guest into console.log, judges that log, and writes result.json. */
public final class Run {
    private static final String FAULT_FILE = "error.txt";

    private final RunPlan plan;
    private final Path directory;
    private final List<String> command;
    private final Simulation simulation;

    /** For the runs that explain a failure. */
    private final Search reruns = new Search(1);

    private final long startNanos = System.nanoTime();
    private volatile @Nullable ConsoleLog log;

    private volatile boolean cutShort;

    /** {@code command} holds the arguments that would make this run's batch again. */
    public Run(RunPlan plan, Path directory, List<String> command) {
        this.plan = plan;
        this.directory = directory;
        this.command = command;
        simulation = new Simulation(plan.spec(), this::print);
    }

    public RunPlan plan() {
        return plan;
    }

    /** Safe from any thread. */
    public long simulatedNanos() {
        return simulation.simulatedNanos();
    }

    /** How much is done, by simulated time or by a test's fixed work, whichever is nearer its end. Safe from any thread. */
    public double shareDone() {
        long end = plan.durationNanos();
        return Math.min(1, Math.max(end <= 0 ? 0 : (double) simulatedNanos() / end, simulation.workDone()));
    }

    public long wallNanos() {
        return System.nanoTime() - startNanos;
    }

    /** Ends the run early, with whole files that say so. Safe from any thread. */
    public void interrupt() {
        simulation.interrupt();
        reruns.interrupt();
    }

    /** Whether {@link #interrupt} came in time to end it. */
    boolean wasCutShort() {
        return cutShort;
    }

    /** See {@link Simulation#run} for {@code pinner}. */
    public RunResult execute(IntConsumer pinner) throws IOException, InterruptedException {
        Files.createDirectories(directory);
        Path console = directory.resolve(ResultFiles.CONSOLE);
        Simulation.Ending ending;
        try (ConsoleLog opened = new ConsoleLog(console)) {
            log = opened;
            ending = simulation.run(pinner);
        }
        cutShort = ending.interrupted();
        Analysis analysis = ConsoleAnalyser.analyse(console);
        Duration time = Duration.ofNanos(wallNanos());
        LoadedImage linux = plan.linux();
        PatchCoverage patch = linux != null && linux.isPatched()
                ? linux.patchCoverage(blocksReached()).orElse(null)
                : null;
        RunResult result = store(ending, analysis, time, patch);
        if (result.verdict() == Verdict.FAIL && ending.incident() != null) {
            Explanation.write(
                    new Failed(plan, analysis, ending.incident(), time, List.of(plan), time), reruns, directory);
        }
        return result;
    }

    /** After {@link #execute}: the basic blocks of compiled code that ran. */
    public BitSet blocksReached() {
        return simulation.blocksReached();
    }

    /**
     * In place of {@link #execute}: writes the files of an attempt that has already run this plan's guest.
     *
     * @param alike the plans that are known to fail so, for an inquiry into reordering; none for no inquiry
     */
    public RunResult keep(Attempt.Result attempt, List<RunPlan> alike, Duration timeToFind, Search search)
            throws IOException, InterruptedException {
        Files.createDirectories(directory);
        AtomicFile.write(directory.resolve(ResultFiles.CONSOLE), attempt.console());
        Duration time = Duration.ofNanos(attempt.wallNanos());
        RunResult result = store(attempt.ending(), attempt.analysis(), time, null);
        Incident incident = attempt.ending().incident();
        if (result.verdict() == Verdict.FAIL && incident != null) {

            Explanation.write(
                    new Failed(plan, attempt.analysis(), incident, time, alike, timeToFind), search, directory);
        }
        return result;
    }

    private RunResult store(Simulation.Ending ending, Analysis analysis, Duration time, @Nullable PatchCoverage patch)
            throws IOException {
        RunResult result =
                result(ending.outcome(), analysis, ending.fault(), Math.round(time.toNanos() / 1e6) / 1e3, patch);
        LoadedImage linux = plan.linux();
        if (linux != null) {
            linux.file().writeTo(directory);
        }
        ResultFiles.write(directory, result);
        if (plan.spec().plugin() instanceof UserPlugin plugin) {
            AtomicFile.write(
                    directory.resolve(plugin.file().name()),
                    out -> out.write(plugin.file().bytes()));
        }

        return result;
    }

    private void print(String line) {
        ConsoleLog opened = log;
        if (opened == null || !opened.write(line)) {
            interrupt();
        }
    }

    private RunResult result(
            Outcome outcome,
            Analysis analysis,
            @Nullable Throwable fault,
            double wallSeconds,
            @Nullable PatchCoverage patch)
            throws IOException {
        String error = analysis.error();
        if (fault != null) {
            AtomicFile.write(directory.resolve(FAULT_FILE), ExceptionUtils.getStackTrace(fault));
            error = "a fault of kvm-sim itself: " + fault + " (see " + plan.name() + "/" + FAULT_FILE + ")";
        }
        return new RunResult(
                ResultFiles.FORMAT,
                plan.name(),
                plan.scenario(),
                plan.seed(),
                fault == null ? analysis.verdict() : Verdict.ERROR,
                outcome.simulatedNanos() / 1e9,
                wallSeconds,
                outcome.digest().isEmpty() ? null : outcome.digest(),
                Version.CURRENT,
                Host.description(),
                command,
                null,
                analysis.kernel(),
                Optional.ofNullable(plan.linux()).map(LoadedImage::build).orElse(null),
                patch,
                error,
                analysis.failures(),
                RunResult.notesOf(analysis, patch),
                analysis.tests(),
                outcome.steps(),
                new TreeMap<>(outcome.marks()),
                plan.toReplay());
    }
}

package dev.kvmsim.run;

import dev.kvmsim.analysis.Analysis;
import dev.kvmsim.analysis.ConsoleAnalyser;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.boot.Outcome;
import dev.kvmsim.plugin.UserPlugin;
import dev.kvmsim.run.results.AtomicFile;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.Timeline;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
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
    private final long startNanos = System.nanoTime();
    private volatile @Nullable ConsoleLog log;
    private volatile @Nullable TracedRun tracing;
    private volatile boolean interrupted;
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

    public long wallNanos() {
        return System.nanoTime() - startNanos;
    }

    /** Ends the run early, with whole files that say so. Safe from any thread. */
    public void interrupt() {
        interrupted = true;
        simulation.interrupt();
        TracedRun again = tracing;
        if (again != null) {
            again.interrupt();
        }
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
        return store(ending, ConsoleAnalyser.analyse(console), wallNanos());
    }

    /** In place of {@link #execute}: writes the files of an attempt that has already run this plan's guest. */
    public RunResult keep(Attempt.Result attempt) throws IOException, InterruptedException {
        Files.createDirectories(directory);
        AtomicFile.write(directory.resolve(ResultFiles.CONSOLE), attempt.console());
        return store(attempt.ending(), attempt.analysis(), attempt.wallNanos());
    }

    private RunResult store(Simulation.Ending ending, Analysis analysis, long wallNanos)
            throws IOException, InterruptedException {
        double wallSeconds = Math.round(wallNanos / 1e6) / 1e3;
        RunResult result = result(ending.outcome(), analysis, ending.fault(), wallSeconds);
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
        if (result.verdict() == Verdict.FAIL && ending.incident() != null) {
            writeTimeline(TracedRun.inOutline(plan, ending.incident()));
        }
        return result;
    }

    private void writeTimeline(TracedRun again) throws IOException, InterruptedException {
        tracing = again;
        Optional<TracedRun.Result> traced = interrupted ? Optional.empty() : again.run();
        if (traced.isPresent()) {
            Timeline.of(traced.get().trace()).write(directory);
        }
    }

    private void print(String line) {
        ConsoleLog opened = log;
        if (opened == null || !opened.write(line)) {
            interrupt();
        }
    }

    private RunResult result(Outcome outcome, Analysis analysis, @Nullable Throwable fault, double wallSeconds)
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
                error,
                analysis.failures(),
                analysis.notes(),
                analysis.tests(),
                outcome.steps(),
                new TreeMap<>(outcome.marks()),
                plan.toReplay());
    }
}

package dev.kvmsim.command;

import dev.kvmsim.report.Reports;
import dev.kvmsim.report.Shell;
import dev.kvmsim.run.LoadedImage;
import dev.kvmsim.run.sweep.Ledger;
import dev.kvmsim.run.sweep.LocalExecutor;
import dev.kvmsim.run.sweep.Manifest;
import dev.kvmsim.run.sweep.Relaunch;
import dev.kvmsim.run.sweep.Shard;
import dev.kvmsim.run.sweep.SlurmExecutor;
import dev.kvmsim.run.sweep.Stop;
import dev.kvmsim.run.sweep.SweepImages;
import dev.kvmsim.run.sweep.SweepLock;
import dev.kvmsim.run.sweep.SweepPlan;
import dev.kvmsim.run.sweep.Worker;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Durations;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Stack;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.IParameterPreprocessor;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code kvm-sim sweep}: every run of a plan. The hidden options are how it starts its workers and Slurm tasks. */
@Command(
        name = "sweep",
        description = "Runs a plan's matrix of scenarios, machines and seeds, here or on Slurm.",
        footer = "%nThe options of a run apply where the plan leaves them open.",
        abbreviateSynopsis = true,
        sortOptions = false,
        modelTransformer = InertOptions.class)
final class SweepCommand implements Callable<Integer> {
    private static final Relaunch RELAUNCH = new Relaunch(Main.class);

    @Spec
    private CommandSpec spec;

    @Parameters(paramLabel = "PLAN", arity = "0..1", description = "A plan's file, or smoke or nightly.")
    private @Nullable String plan;

    @Option(
            names = "--resume",
            paramLabel = "DIR",
            arity = "0..1",
            description = "Make only the runs that a sweep lacks. Default: that of --datestamp, or the plan's latest.")
    private @Nullable String resume;

    @Option(names = "--shard", paramLabel = "I/N", description = "Make one of N parts of the sweep, for merge.")
    private @Nullable String shard;

    @Option(names = "--budget", paramLabel = "TIME", description = "Wall-clock time, in place of the plan's.")
    private @Nullable String budget;

    @Option(
            names = "--dryrun",
            preprocessor = SkipDryRunWord.class,
            description = "Check the plan, list its runs, and run nothing.")
    private boolean dryRun;

    @Mixin
    private SweepOutput output;

    @Mixin
    private ExecutorOptions executor;

    @Mixin
    private RunOptions options;

    @Option(names = "--worker", hidden = true)
    private boolean worker;

    @Option(names = "--task", hidden = true)
    private @Nullable String task;

    @Option(names = "--job-name", hidden = true)
    private String jobName = "";

    /** A run's {@code --dryrun} takes a word. A sweep has one list to give, whichever word follows. */
    static final class SkipDryRunWord implements IParameterPreprocessor {
        @Override
        @SuppressWarnings("JdkObsolete") // The Stack is picocli's.
        public boolean preprocess(Stack<String> args, CommandSpec command, ArgSpec option, Map<String, Object> info) {
            if (!args.isEmpty() && args.peek().matches("batches|scenarios|sched")) {
                args.pop();
            }
            return false;
        }
    }

    @Override
    public Integer call() throws InterruptedException {

        if (resume != null && worker) {
            try (OpenTrees trees = options.trees(spec.commandLine().getErr())) {
                new Worker(
                                Path.of(resume),
                                arguments -> SweepSetup.parse(arguments, trees),
                                Reports::write,
                                spec.commandLine().getOut())
                        .serve(System.in);
            }
            return ExitStatus.BAD_INPUT;
        }
        if (resume != null && task != null) {
            return runTask(Path.of(resume), Shard.parse(task));
        }
        // In "sweep --resume nightly.json", the option has taken the plan for its directory.
        if (plan == null && resume != null && !resume.isEmpty() && SweepPlan.exists(resume)) {
            plan = resume;
            resume = "";
        }
        SweepSetup setup = new SweepSetup(spec.commandLine(), options, plan, shard == null ? null : Shard.parse(shard));
        Path earlier = resume == null ? null : resume.isEmpty() ? setup.latest() : Path.of(resume);
        Manifest manifest = earlier == null || setup.beginsIn(earlier) ? setup.fresh() : setup.resumed(earlier);
        Long budgetSeconds = budgetSeconds(manifest);
        Optional<SlurmExecutor.Request> slurm = slurmRequest(budgetSeconds);
        output.readBaseline();
        if (dryRun) {
            manifest.jobs()
                    .forEachOrdered(job -> output.text()
                            .println(job.name() + " expects " + job.cell().expect()));
            return ExitStatus.PASSED;
        }
        if (slurm.isPresent()) {
            SlurmExecutor.requireCluster(slurm.get());
        }
        Path directory = earlier == null ? claim() : earlier;
        Stop stop = new Stop(budgetSeconds);
        try (SweepLock lock = SweepLock.ofSweep(Files.createDirectories(directory));
                Interruption interruption = new Interruption(stop::request)) {
            int status = sweep(open(directory, manifest, setup.takeImages()), lock, slurm, stop);
            return interruption.happened() ? ExitStatus.INTERRUPTED : status;
        } catch (IOException e) {
            throw resumable(new BadInput(directory, e), directory);
        }
    }

    private @Nullable Long budgetSeconds(Manifest manifest) {
        return budget == null ? manifest.limits().budgetSeconds() : Long.valueOf(Durations.seconds("--budget", budget));
    }

    /** A task has the budget too, in case we are not there to cancel it. */
    private Optional<SlurmExecutor.Request> slurmRequest(@Nullable Long budgetSeconds) {
        options.slots(1); // Checks --cpus.
        int cpus = spec.commandLine().getParseResult().matchedOptionValue("--cpus", 1);
        List<String> arguments = new ArrayList<>(List.of("--cpus", String.valueOf(cpus)));
        if (budgetSeconds != null) {
            arguments.addAll(List.of("--budget", budgetSeconds + "s"));
        }
        return executor.slurm(cpus, arguments);
    }

    private Path claim() {
        String datestamp = options.datestamp();
        if (datestamp != null && Manifest.isIn(options.results().resolve(datestamp))) {
            throw new BadInput(
                    options.results().resolve(datestamp).toString(),
                    "already holds a sweep; add --resume, or give another --datestamp");
        }
        List<String> command = new ArrayList<>(List.of("sweep"));
        command.addAll(spec.commandLine().getParseResult().originalArgs());
        return options.claimResults(command);
    }

    /** Under the lock. A resumed sweep's manifest is written again, as the plan's limits or its paths may be new. */
    private static Ledger open(Path directory, Manifest manifest, List<LoadedImage> images) throws IOException {
        if (Manifest.isIn(directory)
                && Manifest.read(directory).differenceFrom(manifest).isPresent()) {
            throw new BadInput(directory.toString(), "another sweep has just begun here");
        }
        for (LoadedImage image : images) {
            new SweepImages(directory).store(image);
        }
        manifest.write(directory);
        return new Ledger(directory, manifest);
    }

    private int sweep(Ledger ledger, SweepLock lock, Optional<SlurmExecutor.Request> slurm, Stop stop)
            throws IOException, InterruptedException {
        Path directory = ledger.directory();
        long runs = ledger.manifest().jobs().count();
        PrintWriter text = output.text();
        text.println("Results directory: " + directory);
        text.println("Seed: " + ledger.manifest().seed() + "  Runs: " + runs
                + (ledger.done() == 0 ? "" : ", of which " + ledger.done() + " are already done"));
        if (slurm.isEmpty()) {
            lock.shutOutTasks();
            ledger.refresh();
        }
        BadInput refusal = null;
        try {
            if (slurm.isPresent()) {
                new SlurmExecutor(ledger, lock, slurm.get(), Shell::command, stop, text::println).run(RELAUNCH);
            } else {
                new LocalExecutor(ledger, Shard.WHOLE, RELAUNCH, stop, text::println)
                        .run(options.slots((int) Math.max(1, runs - ledger.done())));
            }
        } catch (BadInput e) {
            refusal = e;
        }
        ledger.refresh();
        List<String> notes = ledger.done() == runs
                ? List.of()
                : List.of((stop.isBudgetSpent() ? "The budget is spent. " : "The sweep was stopped. ")
                        + "To finish it: " + resumeCommand(directory));
        if (refusal != null && ledger.done() == 0) {
            throw resumable(refusal, directory);
        }
        int status = output.report(ledger, notes);
        if (refusal != null) {
            throw resumable(refusal, directory);
        }
        return status;
    }

    @SuppressWarnings("try") // The lock is held, not used.
    private int runTask(Path directory, Shard part) throws InterruptedException {
        Manifest manifest = Manifest.read(directory);
        manifest.requireThisVersion(directory);
        Stop stop = new Stop(budgetSeconds(manifest));
        try (SweepLock lock = SweepLock.ofTask(directory, part, jobName);
                Interruption interruption = new Interruption(stop::request)) {
            new LocalExecutor(new Ledger(directory, manifest), part, RELAUNCH, stop, output.text()::println)
                    .run(options.slots(Integer.MAX_VALUE));
            return interruption.happened() ? ExitStatus.INTERRUPTED : ExitStatus.PASSED;
        } catch (IOException e) {
            throw new BadInput(directory, e);
        }
    }

    private static BadInput resumable(BadInput cause, Path directory) {
        return Manifest.isIn(directory)
                ? new BadInput(cause.getMessage() + "; when that is mended", resumeCommand(directory))
                : cause;
    }

    private static String resumeCommand(Path directory) {
        return Shell.command(List.of("kvm-sim", "sweep", "--resume", directory.toString()));
    }
}

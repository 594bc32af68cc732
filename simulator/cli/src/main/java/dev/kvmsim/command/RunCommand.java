package dev.kvmsim.command;

import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.report.CoverageReport;
import dev.kvmsim.report.Reports;
import dev.kvmsim.report.TextSummary;
import dev.kvmsim.run.Batch;
import dev.kvmsim.run.LineCoverage;
import dev.kvmsim.run.LoadedImage;
import dev.kvmsim.run.Planner;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.results.AtomicFile;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.Summary;
import dev.kvmsim.scenario.BadInput;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code kvm-sim run}: what kvm.sh does. */
@Command(
        name = "run",
        description = "Runs scenarios, analyses their logs and writes the reports.",
        footer = "%nkvm.sh's build and QEMU flags, such as --trust-make, are accepted and have no effect.",
        abbreviateSynopsis = true,
        sortOptions = false,
        modelTransformer = InertOptions.class)
final class RunCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Mixin
    private RunOptions options;

    @Option(
            names = "--dryrun",
            paramLabel = "WHAT",
            description = "Print batches, scenarios or sched, and run nothing.")
    private @Nullable String dryRun;

    @Option(
            names = {"--buildonly", "--build-only"},
            description = "Write each run's resolved settings, build any image, and run nothing.")
    private boolean buildOnly;

    @Option(names = "--json", description = "Print summary.json on standard output, and all else on standard error.")
    private boolean json;

    @Override
    public Integer call() throws InterruptedException {
        CommandLine line = spec.commandLine();
        if (json && (dryRun != null || buildOnly)) {
            throw new BadInput("--json", "there are no results to print with --dryrun or --buildonly");
        }
        Planner planner;
        List<RunPlan> plans;
        try (OpenTrees trees = options.trees(line.getErr())) {
            Planning planning = options.planning(trees);
            planner = planning.planner();
            plans = dryRun == null
                    ? planner.plan(planning.scenarios(), options.seed())
                    : planner.outline(planning.scenarios(), options.seed());
        }
        int slots = options.slots(plans.size());
        if (dryRun != null) {
            List<String> schedule = DryRun.describe(dryRun, Batch.startOrder(plans), slots);
            printNotes(line, planner);
            schedule.forEach(line.getOut()::println);
            return ExitStatus.PASSED;
        }
        List<String> command = options.repeatable(line.getParseResult().originalArgs());
        Path directory = options.claimResults(command);
        printNotes(line, planner);
        PrintWriter text = json ? line.getErr() : line.getOut();
        text.println("Results directory: " + directory);
        try {
            if (buildOnly) {
                return build(planner, plans, directory, text);
            }
            text.println("Seed: " + options.seed() + "  Machine: " + options.machine() + "  Runs: " + plans.size()
                    + ", " + slots + " at once");
            Batch batch = new Batch(plans, directory, command, slots);
            LineCoverage lines = new LineCoverage();
            if (options.countsLines()) {
                batch.countLinesIn(lines);
            }
            try (Interruption interruption = new Interruption(batch::interrupt)) {
                List<RunResult> results = batch.run(new ProgressDisplay(text, plans.size()));
                CoverageReport.write(directory, "", lines).ifPresent(page -> text.println("Line coverage: " + page));
                int status = report(results, plans.size(), directory, text);
                return interruption.happened() ? ExitStatus.INTERRUPTED : status;
            }
        } catch (IOException e) {
            throw new BadInput(directory, e);
        }
    }

    static void printNotes(CommandLine line, Planner planner) {
        Stream.concat(InertOptions.notes(line.getParseResult()).stream(), planner.notes().lines().stream())
                .forEach(note ->
                        line.getErr().println("kvm-sim: " + (note.startsWith("warning: ") ? "" : "note: ") + note));
    }

    private static int build(Planner planner, List<RunPlan> plans, Path directory, PrintWriter text)
            throws IOException {
        for (RunPlan plan : plans) {
            Path file = Files.createDirectories(directory.resolve(plan.name())).resolve("settings.txt");
            AtomicFile.write(
                    file,
                    plan.spec().settings().given().entrySet().stream()
                            .map(setting -> setting.getKey() + "=" + setting.getValue() + "\n")
                            .collect(Collectors.joining()));
            LoadedImage linux = plan.linux();
            if (linux != null) {
                linux.file().writeTo(directory.resolve(plan.name()));
                AtomicFile.write(file.resolveSibling("config.txt"), planner.linuxConfig(plan.scenario()));
            }
            text.println(plan.name() + " ------- Build-only run, no boot/test");
        }
        return ExitStatus.PASSED;
    }

    /** Writes the files first: Ctrl-C may have ended whatever was reading our output. */
    private int report(List<RunResult> results, int planned, Path directory, PrintWriter text) throws IOException {
        Reports.write(directory, results);
        Summary summary = Summary.of(results);
        text.println();
        for (RunResult result : results) {
            text.print(TextSummary.of(result));
            ScriptOutput.print(result, directory, text);
        }
        text.print(TextSummary.patch(summary));
        int unstarted = planned - results.size();
        text.println(TextSummary.totals(summary) + (unstarted == 0 ? "" : "; " + unstarted + " more never started"));
        if (json) {
            spec.commandLine().getOut().print(ResultFiles.toJson(summary));
            spec.commandLine().getOut().flush();
        }
        if (summary.count(Verdict.ERROR) > 0) {
            return ExitStatus.INTERNAL_FAULT;
        }
        return summary.count(Verdict.FAIL) > 0 ? ExitStatus.RUN_FAILED : ExitStatus.PASSED;
    }
}

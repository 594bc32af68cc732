package dev.kvmsim.command;

import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.bugs.Bug;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.report.CoverageReport;
import dev.kvmsim.report.Reports;
import dev.kvmsim.report.TextSummary;
import dev.kvmsim.run.Attempt;
import dev.kvmsim.run.Run;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.hunt.ClearerFind;
import dev.kvmsim.run.hunt.Feedback;
import dev.kvmsim.run.hunt.HuntRecord;
import dev.kvmsim.run.hunt.Search;
import dev.kvmsim.run.hunt.Shrinker;
import dev.kvmsim.run.hunt.TriedLines;
import dev.kvmsim.run.results.AtomicFile;
import dev.kvmsim.run.results.Coverage;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.Summary;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Durations;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code kvm-sim hunt}: short tries until one fails, and then smaller ones that fail in the same way. */
@Command(
        name = "hunt",
        description = "Tries seeds and strategies until one fails, then shrinks it.",
        footer = "%nEach try picks its own length and pace, except for what --duration and --bootargs set.",
        abbreviateSynopsis = true,
        sortOptions = false,
        modelTransformer = InertOptions.class)
final class HuntCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Option(names = "--budget", paramLabel = "TIME", description = "Wall time for the search. Default: 60s.")
    private String budget = "60s";

    @Option(names = "--shrink-budget", paramLabel = "TIME", description = "Wall time for shrinking. Default: 8s.")
    private String shrinkBudget = "8s";

    @Option(names = "--no-shrink", description = "Keep the find as it is, and do not try it on other machines.")
    private boolean noShrink;

    @Mixin
    private RunOptions options;

    @Option(names = "--json", description = "Print summary.json on standard output, and all else on standard error.")
    private boolean json;

    @Override
    public Integer call() throws InterruptedException {
        Duration searchTime = Duration.ofSeconds(Durations.seconds("--budget", budget));
        Duration shrinkTime = Duration.ofSeconds(Durations.seconds("--shrink-budget", shrinkBudget));
        HuntSetup setup = HuntSetup.of("hunt", spec.commandLine(), options, json);

        try (Interruption interruption = new Interruption(setup.search()::interrupt)) {
            int status = hunt(setup, searchTime, noShrink ? Duration.ZERO : shrinkTime);
            return interruption.happened() ? ExitStatus.INTERRUPTED : status;
        } catch (IOException e) {
            throw new BadInput(setup.directory(), e);
        }
    }

    /** A bug in code that the scenarios never run has no effect, which must not read as a hunt that missed it. */
    private static void suggestScenario(HuntSetup setup) {
        Bug bug = setup.plans().getFirst().spec().mutation().bug() instanceof Bug known ? known : null;
        if (bug != null && setup.plans().stream().noneMatch(plan -> plan.name().equals(bug.scenario()))) {
            setup.text()
                    .println("These scenarios may never run the code that " + bug.id() + " changes. It shows with"
                            + " --torture " + bug.torture() + " --configs " + bug.scenario() + ".");
        }
    }

    private int hunt(HuntSetup setup, Duration searchTime, Duration shrinkTime)
            throws IOException, InterruptedException {
        PrintWriter text = setup.text();
        TriedLines lines = new TriedLines(setup.plans(), options.countsLines());
        Feedback feedback = new Feedback(setup.tries(), setup.search().slots(), lines::add);
        Search.Result search = setup.search().hunt(feedback, searchTime);
        CoverageReport.write(setup.directory(), "", lines.counts())
                .ifPresent(page -> text.println("Line coverage: " + page));
        String effort = HuntSetup.effort(HuntRecord.seconds(search.time()), search.tries());
        Optional<Shrinker.Result> shrunk = Optional.empty();
        List<RunResult> runs = new ArrayList<>();
        Optional<Attempt.Result> unjudged = search.find().filter(Attempt.Result::isUnjudged);
        if (unjudged.isPresent()) {
            RunPlan plan = unjudged.get().plan();
            text.println("Stopped after " + effort + ", as a try of " + plan.name() + " could not be judged.");
            runs.add(new Run(plan, setup.directory().resolve(plan.name()), setup.command())
                    .keep(unjudged.get(), List.of(), search.time(), setup.search()));
        } else if (search.find().isPresent()) {
            Attempt.Result find = search.find().get();
            text.println("Found in " + effort + ": " + find.plan().name() + " " + find.signature());
            Attempt.Result clearest = ClearerFind.after(find, setup.search(), feedback, shrinkTime)
                    .orElse(find);
            if (!clearest.signature().equals(find.signature())) {
                text.println("Another try failed more clearly, and is kept instead: "
                        + clearest.plan().name() + " " + clearest.signature());
            }
            Shrinker.Result small = Shrinker.shrink(setup.search(), clearest, search.time(), shrinkTime);
            if (!noShrink) {
                text.println("Shrunk in " + HuntSetup.effort(HuntRecord.seconds(small.time()), small.tries()) + ": "
                        + (small.changes().isEmpty() ? "nothing smaller failed" : String.join(" ", small.changes())));
            }
            RunPlan plan = small.find().plan();
            runs.add(new Run(plan, setup.directory().resolve(plan.name()), setup.command())
                    .keep(
                            small.find(),
                            noShrink ? List.of() : List.of(plan, clearest.plan()),
                            search.time(),
                            setup.search()));
            shrunk = Optional.of(small);
        } else {
            text.println("Nothing found in " + effort + " and " + search.simulatedNanos() / Nanos.SECOND
                    + " simulated seconds; "
                    + Coverage.of(List.of(search.marks())).headline() + ".");
            suggestScenario(setup);
        }
        AtomicFile.write(
                setup.directory().resolve(HuntRecord.FILE_NAME),
                ResultFiles.toJson(HuntRecord.of(search, feedback.kept(), shrunk)));
        Summary summary = Summary.of(runs, lines.patch());
        Reports.write(setup.directory(), summary);
        text.print(TextSummary.patch(summary));
        for (RunResult run : runs) {
            text.println();
            text.print(TextSummary.of(run));
            text.println(
                    (unjudged.isPresent() ? "To run it again: " : "Its story: ") + setup.replayCommand(run.name()));
            if (unjudged.isEmpty()) {
                text.println("Its ticket: " + Reports.ticketOf(setup.directory(), run));
            }
        }
        if (json) {
            spec.commandLine().getOut().print(ResultFiles.toJson(summary));
        }
        return summary.count(Verdict.ERROR) > 0
                ? ExitStatus.INTERNAL_FAULT
                : runs.isEmpty() ? ExitStatus.PASSED : ExitStatus.RUN_FAILED;
    }
}

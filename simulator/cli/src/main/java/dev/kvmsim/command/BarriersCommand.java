package dev.kvmsim.command;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.report.Reports;
import dev.kvmsim.run.hunt.BarrierTrials;
import dev.kvmsim.run.hunt.Search;
import dev.kvmsim.run.results.AtomicFile;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.Summary;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Durations;
import dev.kvmsim.scenario.Spelling;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code kvm-sim barriers}: which barriers a scenario can be shown to need. */
@Command(
        name = "barriers",
        description = "Drops each barrier in turn and hunts, to show which are necessary.",
        abbreviateSynopsis = true,
        sortOptions = false,
        modelTransformer = InertOptions.class)
final class BarriersCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Option(names = "--budget", paramLabel = "TIME", description = "Wall time for each barrier. Default: 5s.")
    private String budget = "5s";

    @Option(
            names = "--only",
            paramLabel = "PREFIX",
            split = ",",
            description = "Only the barriers whose names start so, as in srcu. Repeatable.")
    private List<String> only = new ArrayList<>();

    @Mixin
    private RunOptions options;

    @Option(names = "--json", description = "Print barriers.json on standard output, and all else on standard error.")
    private boolean json;

    @Override
    public Integer call() throws InterruptedException {
        Duration each = Duration.ofSeconds(Durations.seconds("--budget", budget));
        if (options.countsLines()) {
            spec.commandLine().getErr().println("kvm-sim: note: --coverage has no effect on barriers");
        }
        HuntSetup setup = HuntSetup.of("barriers", spec.commandLine(), options, json);
        BarrierTrials trials =
                new BarrierTrials(setup.search(), setup.tries(), each, setup.directory(), setup.command());
        try (Interruption interruption = new Interruption(setup.search()::interrupt)) {
            Search.Result control = trials.control();
            boolean sound = control.find().isEmpty();
            if (!sound) {
                setup.text()
                        .println("It fails with no barrier dropped, so dropping one would show nothing: "
                                + setup.replayCommand(trials.runs().getFirst().name()));
            }
            boolean proceeds = sound && !interruption.happened();
            List<BarrierTrials.Trial> done = proceeds ? dropEach(setup, trials, choose(control)) : List.of();
            String table = ResultFiles.toJson(new BarrierTrials.Table(ResultFiles.FORMAT, done));
            AtomicFile.write(setup.directory().resolve(BarrierTrials.Table.FILE_NAME), table);
            Reports.write(setup.directory(), trials.runs());
            if (sound) {
                list(setup, done);
            }
            if (json) {
                spec.commandLine().getOut().print(table);
            }
            if (interruption.happened()) {
                return ExitStatus.INTERRUPTED;
            }
            boolean broke = Summary.of(trials.runs()).count(Verdict.ERROR) > 0;
            return broke ? ExitStatus.INTERNAL_FAULT : sound ? ExitStatus.PASSED : ExitStatus.RUN_FAILED;
        } catch (IOException e) {
            throw new BadInput(setup.directory(), e);
        }
    }

    private List<String> choose(Search.Result control) {
        if (only.isEmpty()) {
            return BarrierTrials.underTest(control);
        }
        for (String prefix : only) {
            if (control.orderings().stream().noneMatch(name -> name.startsWith(prefix))) {
                throw new BadInput("--only", Spelling.unknown("executed barrier", prefix, control.orderings()));
            }
        }
        return control.orderings().stream()
                .filter(name -> only.stream().anyMatch(name::startsWith))
                .toList();
    }

    private List<BarrierTrials.Trial> dropEach(HuntSetup setup, BarrierTrials trials, List<String> barriers)
            throws IOException, InterruptedException {
        setup.text().println("Barriers to drop: " + barriers.size() + ", for up to " + budget + " each");
        List<BarrierTrials.Trial> done = new ArrayList<>();
        for (String barrier : barriers) {
            BarrierTrials.Trial trial = trials.drop(barrier);
            if (setup.search().isInterrupted() && !trial.necessary()) {
                break; // It did not have its budget.
            }
            done.add(trial);
            setup.text()
                    .println("[" + done.size() + "/" + barriers.size() + "] " + barrier + ": "
                            + (trial.necessary() ? "failed after " : "no failure in ")
                            + HuntSetup.effort(trial.seconds(), trial.tries()));
        }
        return done;
    }

    private void list(HuntSetup setup, List<BarrierTrials.Trial> done) {
        PrintWriter text = setup.text();
        long necessary = done.stream().filter(BarrierTrials.Trial::necessary).count();
        text.println();
        text.println("Shown necessary: " + necessary);
        for (BarrierTrials.Trial trial : done) {
            if (trial.necessary()) {
                text.println("  " + trial.barrier() + ": " + trial.signature());
                text.println("      " + setup.replayCommand(requireNonNull(trial.run())));
            }
        }
        text.println("Not shown necessary within " + budget + ", which does not make them redundant: "
                + (done.size() - necessary));
        done.stream().filter(trial -> !trial.necessary()).forEach(trial -> text.println("  " + trial.barrier()));
    }
}

package dev.kvmsim.command;

import dev.kvmsim.report.Shell;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.hunt.Search;
import dev.kvmsim.run.hunt.Tries;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import picocli.CommandLine;

/**
 * What {@code hunt} and {@code barriers} have ready once their options are checked and their directory is claimed.
 *
 * @param text where lines for people go
 */
record HuntSetup(
        List<RunPlan> plans, Tries tries, Search search, Path directory, List<String> command, PrintWriter text) {
    static HuntSetup of(String name, CommandLine line, RunOptions options, boolean json) {
        Planning planning;
        List<RunPlan> plans;
        try (OpenTrees trees = options.trees(line.getErr())) {
            planning = options.planning(trees);
            plans = planning.planner()
                    .plan(planning.scenarios().stream().distinct().toList(), options.seed());
        }
        Set<String> keep = new TreeSet<>(options.overrides().names());
        if (line.getParseResult().hasMatchedOption("--duration")) {
            keep.add(planning.suite().module() + ".shutdown_secs");
        }
        int slots = options.slots(Integer.MAX_VALUE);
        List<String> command =
                new ArrayList<>(options.repeatable(line.getParseResult().originalArgs()));
        command.addFirst(name);
        Path directory = options.claimResults(command);
        RunCommand.printNotes(line, planning.planner());
        PrintWriter text = json ? line.getErr() : line.getOut();
        text.println("Results directory: " + directory);
        text.println("Seed: " + options.seed() + "  Machine: " + options.machine() + "  Tries at once: " + slots);
        return new HuntSetup(plans, new Tries(plans, keep), new Search(slots), directory, command, text);
    }

    String replayCommand(String run) {
        return Shell.command(List.of("kvm-sim", "replay", directory.resolve(run).toString()));
    }

    /** Such as {@code 1.25 s (3 tries)}. */
    static String effort(double seconds, int tries) {
        return String.format(Locale.ROOT, "%.2f s (%d %s)", seconds, tries, tries == 1 ? "try" : "tries");
    }
}

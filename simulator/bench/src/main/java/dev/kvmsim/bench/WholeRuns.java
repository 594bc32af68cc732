package dev.kvmsim.bench;

import dev.kvmsim.boot.Guest;
import dev.kvmsim.boot.GuestSpec;
import dev.kvmsim.boot.Outcome;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.linux.build.KernelTree;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.run.LinuxTarget;
import dev.kvmsim.run.Planner;
import dev.kvmsim.scenario.KernelVersion;
import dev.kvmsim.scenario.Overrides;
import dev.kvmsim.scenario.ScenarioTree;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Runs whole scenarios on one host thread, and prints the work done in each host second and each simulated one. */
final class WholeRuns {
    private static final List<String> SCENARIOS = List.of("TREE01", "TASKS01", "SRCU-N");
    private static final int SECONDS = 1_800;

    private record Measured(String scenario, Outcome outcome, double hostSeconds, List<String> console) {
        /** The number that the pattern's group has on the last line that matches. */
        double last(String regex) {
            Pattern pattern = Pattern.compile(regex);
            return console.reversed().stream()
                    .map(pattern::matcher)
                    .filter(Matcher::find)
                    .map(found -> Double.valueOf(found.group(1)))
                    .findFirst()
                    .orElseThrow(() -> new IllegalStateException(scenario + " printed no " + regex));
        }

        double simulatedSeconds() {
            return (double) outcome.simulatedNanos() / Nanos.SECOND;
        }

        double overlapped() {
            return last("Reader Pipe: +\\d+ (\\d+)");
        }

        double reads() {
            return last("Reader Pipe: +(\\d+)") + overlapped();
        }
    }

    private WholeRuns() {}

    static void print(PrintStream out, @Nullable LinuxTarget linux, double bareSwitchNanos, double bareAccessNanos) {
        Planner planner =
                new Planner(ScenarioTree.bundled(Suite.RCU), Overrides.lasting(SECONDS), "arm64", Mutation.NONE);
        List<Measured> runs = new ArrayList<>(measureAll(planner, ""));
        if (linux != null) {
            runs.addAll(measureAll(plannerFor(linux), " of Linux"));
        }

        out.println(
                "| each host second | simulated s | accesses | switches | reads | overlapped | grace periods | at the limit |");
        out.println("|---|---|---|---|---|---|---|---|");
        for (Measured run : runs) {
            Outcome outcome = run.outcome;
            double host = run.hostSeconds;
            double limitNanos = outcome.switches() * bareSwitchNanos + outcome.steps() * bareAccessNanos;
            out.printf(
                    Locale.ROOT,
                    "| %s | %.0f | %.1f M | %.2f M | %,.0f | %,.0f | %,.0f | %.0f%% |%n",
                    run.scenario,
                    run.simulatedSeconds() / host,
                    outcome.steps() / host / 1e6,
                    outcome.switches() / host / 1e6,
                    run.reads() / host,
                    run.overlapped() / host,
                    run.last("total-gps=(\\d+)") / host,
                    100 * limitNanos / Nanos.SECOND / host);
        }
        out.println();
        out.println("| each simulated second | updates | reads | overlapped |");
        out.println("|---|---|---|---|");
        for (Measured run : runs) {
            double simulated = run.simulatedSeconds();
            out.printf(
                    Locale.ROOT,
                    "| %s | %.1f | %,.0f | %.1f |%n",
                    run.scenario,
                    run.last("VER: (\\d+)") / simulated,
                    run.reads() / simulated,
                    run.overlapped() / simulated);
        }
    }

    private static Planner plannerFor(LinuxTarget linux) {
        KernelTree tree = linux.builder().tree();
        return new Planner(
                ScenarioTree.at(ScenarioTree.rootInLinux(tree.root()), Suite.RCU),
                Overrides.lasting(SECONDS).byDefaultFor(new KernelVersion(tree.major(), tree.minor())),
                "arm64",
                Mutation.NONE,
                linux);
    }

    private static List<Measured> measureAll(Planner planner, String suffix) {
        return planner.plan(SCENARIOS, 1).stream()
                .map(plan -> measure(plan.scenario() + suffix, plan.spec()))
                .toList();
    }

    private static Measured measure(String scenario, GuestSpec spec) {
        List<String> console = new ArrayList<>();
        long start = System.nanoTime();
        Outcome outcome = new Guest(spec, console::add).run();
        double hostSeconds = (double) (System.nanoTime() - start) / Nanos.SECOND;
        if (console.stream().noneMatch(line -> line.contains("End of test: SUCCESS"))) {
            throw new IllegalStateException(scenario + " did not pass");
        }
        return new Measured(scenario, outcome, hostSeconds, console);
    }
}

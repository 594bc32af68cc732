package dev.kvmsim.report;

import dev.kvmsim.analysis.Failure;
import dev.kvmsim.analysis.Kind;
import dev.kvmsim.run.results.Coverage;
import dev.kvmsim.run.results.LinuxBuild;
import dev.kvmsim.run.results.Replay;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.RunResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A run, and where its files are.
 *
 * @param source the run's directory, its bundle, or its log
 * @param folder the subdirectory of the reports that takes its ticket and bundle
 */
record ReportedRun(RunResult result, Path source, String folder) {
    static final String TICKET = "ticket.md";

    /** A shell command, and what it is for. */
    record Step(String purpose, String command) {}

    /** A label and its value. */
    record Fact(String label, String value) {}

    boolean isSimulated() {
        return result.seed() != null;
    }

    boolean getsTicket() {
        return !result.failures().isEmpty();
    }

    boolean getsBundle() {
        return getsTicket() && isSimulated() && Files.exists(source.resolve(ResultFiles.RESULT));
    }

    List<Step> steps() {
        List<Step> steps = new ArrayList<>();
        String path = source.toString().equals("-")
                ? "-"
                : source.toAbsolutePath().normalize().toString();
        if (isSimulated()) {
            steps.add(new Step("Run it again, exactly", Shell.command(List.of("kvm-sim", "replay", path))));
            List<String> command = result.command();
            if (command != null) {
                steps.add(new Step("The command that ran it", ("kvm-sim " + Shell.command(command)).strip()));
            }
            return steps;
        }
        if (Files.exists(source.resolve("ConfigFragment")) || Files.exists(source.resolve("qemu-cmd"))) {
            String suite =
                    result.tests().isEmpty() ? "rcu" : result.tests().getFirst().suite();
            steps.add(new Step(
                    "Run the scenario again, in the Linux tree",
                    Shell.command(List.of(
                            "tools/testing/selftests/rcutorture/bin/kvm.sh",
                            "--torture",
                            suite,
                            "--configs",
                            result.scenario()))));
        }
        steps.add(new Step("Analyse the log again", Shell.command(List.of("kvm-sim", "recheck", path))));
        return steps;
    }

    /** What is known of how and where the run was made. */
    List<Fact> facts() {
        List<Fact> facts = new ArrayList<>();
        add(facts, "Scenario", result.scenario(), "");
        add(facts, "Seed", result.seed(), "");
        Replay replay = result.replay();
        if (replay != null) {
            add(facts, "Machine", replay.machine(), "");
            add(facts, "Injected bug", replay.inject(), "");
            replay.droppedBarriers().forEach(barrier -> add(facts, "Dropped barrier", barrier, ""));
        }
        add(facts, "Simulated time", result.simulatedSeconds(), " s");
        add(facts, "Wall time", result.wallSeconds(), " s");
        add(facts, "Digest", result.digest(), "");
        Coverage coverage = Coverage.ofRuns(List.of(result));
        add(facts, "Coverage", coverage.marks() == 0 ? null : coverage.headline(), "");
        add(facts, "kvm-sim", result.version(), "");
        add(facts, "Kernel", result.kernel(), "");
        LinuxBuild linux = result.linux();
        if (linux != null) {
            add(facts, "Linux's C", linux.release(), "");
            add(facts, "Compiler", linux.compiler(), "");
            add(facts, "Image", linux.image(), "");
        }
        add(facts, "Host", result.host(), "");
        return facts;
    }

    private static void add(List<Fact> facts, String label, @Nullable Object value, String unit) {
        if (value != null) {
            facts.add(new Fact(label, (value instanceof Double number ? TextSummary.number(number) : value) + unit));
        }
    }

    /** What a failure's kind means, in plain words. */
    static String meaning(Failure failure) {
        return Kind.withId(failure.kind())
                .map(Kind::meaning)
                .orElse("A checker found that one of its rules was broken.");
    }

    /** The evidence as a listing, each line after its number. */
    static String listing(Failure failure) {
        return failure.evidence().stream()
                .map(line ->
                        " ".repeat(Math.max(0, 6 - Long.toString(line.line()).length())) + line.line() + "  "
                                + line.text())
                .collect(Collectors.joining("\n"));
    }
}

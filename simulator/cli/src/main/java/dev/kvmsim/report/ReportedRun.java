package dev.kvmsim.report;

import dev.kvmsim.analysis.Evidence;
import dev.kvmsim.analysis.Failure;
import dev.kvmsim.analysis.Kind;
import dev.kvmsim.run.results.Bundle;
import dev.kvmsim.run.results.Coverage;
import dev.kvmsim.run.results.LinuxBuild;
import dev.kvmsim.run.results.Replay;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.StoryFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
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

    Optional<StoryFile> story() {
        return getsTicket() && isSimulated() ? StoryFile.of(source) : Optional.empty();
    }

    List<Evidence> evidenceOf(Failure failure) {
        return OwnFrames.without(failure.evidence(), Evidence::text, result.linux() != null);
    }

    List<Step> steps() {
        return steps(
                source.toString().equals("-")
                        ? "-"
                        : source.toAbsolutePath().normalize().toString(),
                command -> command);
    }

    /** For whoever is sent the ticket and the bundle or log beside it. */
    List<Step> portableSteps() {
        return steps(getsBundle() ? Bundle.FILE_NAME : PortableCommand.nameOf(source.toString()), PortableCommand::of);
    }

    private List<Step> steps(String path, UnaryOperator<List<String>> rewrite) {
        List<Step> steps = new ArrayList<>();
        if (isSimulated()) {
            steps.add(new Step("Run it again, exactly", Shell.command(List.of("kvm-sim", "replay", path))));
            List<String> command = result.command();
            if (command != null) {
                steps.add(new Step(
                        "The command that ran it", ("kvm-sim " + Shell.command(rewrite.apply(command))).strip()));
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
            facts.addAll(factsOf(linux));
            add(facts, "Image", linux.image(), "");
        }
        add(facts, "Host", result.host(), "");
        return facts;
    }

    /** Those that whoever is sent the ticket needs, on few lines. */
    List<Fact> portableFacts() {
        List<Fact> facts = new ArrayList<>();
        Replay replay = result.replay();
        add(
                facts,
                "Scenario",
                PortableCommand.nameOf(result.scenario())
                        + (replay == null ? "" : " on " + PortableCommand.nameOf(replay.machine()))
                        + (result.seed() == null ? "" : ", seed " + result.seed()),
                "");
        facts().stream()
                .filter(fact -> fact.label.matches("Injected bug|Dropped barrier"))
                .forEach(facts::add);
        LinuxBuild linux = result.linux();
        if (linux != null) {
            facts.addAll(factsOf(linux));
        } else {
            add(facts, "Kernel", result.kernel(), "");
        }
        add(facts, "kvm-sim", result.version(), result.digest() == null ? "" : ", digest " + result.digest());
        return facts;
    }

    private static List<Fact> factsOf(LinuxBuild linux) {
        List<Fact> facts = new ArrayList<>();
        add(facts, "Linux", linux.release(), linux.commit() == null ? ", not in git" : ", commit " + linux.commit());
        for (int i = 0; i < linux.patches().size(); i++) {
            String subject = i < linux.subjects().size() ? linux.subjects().get(i) : "";
            add(facts, "Patch", linux.patches().get(i), subject.isEmpty() ? "" : ": " + subject);
        }
        add(facts, "Compiler", linux.compiler(), "");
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
    static String listing(List<Evidence> evidence) {
        return evidence.stream()
                .map(line ->
                        " ".repeat(Math.max(0, 6 - Long.toString(line.line()).length())) + line.line() + "  "
                                + line.text())
                .collect(Collectors.joining("\n"));
    }
}

package dev.kvmsim.run.results;

import dev.kvmsim.analysis.Analysis;
import dev.kvmsim.analysis.ConsoleAnalyser;
import dev.kvmsim.analysis.Failure;
import dev.kvmsim.analysis.Kind;
import dev.kvmsim.analysis.Note;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.text.Printable;
import dev.kvmsim.text.TextFile;
import dev.kvmsim.text.UnreadableText;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Judges a directory that Linux's kvm.sh left for one scenario, which may have failed before it had a console. */
public final class KvmShRun {
    /** The kind of note for which kvm-recheck.sh exits with 1. */
    public static final String CONFIG_MISMATCH = "weak-config";

    private static final List<String> OWN_FILES = List.of("Make.out", "qemu-cmd", "ConfigFragment");
    private static final Pattern BUILD_ERROR = Pattern.compile("error:|undefined reference to");
    private static final String KILLED = "137";
    private static final int MAX_LINES_READ = 100_000;
    private static final int MAX_LINES_SHOWN = 10;

    private final Path directory;
    private Analysis analysis = new Analysis(Verdict.PASS, List.of(), List.of(), List.of(), null, null);

    private KvmShRun(Path directory) {
        this.directory = directory;
    }

    static boolean isOne(Path directory) {
        return OWN_FILES.stream().anyMatch(name -> Files.exists(directory.resolve(name)));
    }

    static Analysis judge(Path directory, @Nullable Path console) {
        KvmShRun run = new KvmShRun(directory);
        if (console != null) {
            run.analysis = ConsoleAnalyser.analyseRun(console);
        }
        boolean built = run.checkBuild();
        if (console == null && built) {
            run.explainNoConsole();
        }
        run.checkQemu();
        run.checkConfig();
        run.show("Make.oldconfig.err");
        run.show("Warnings");
        return run.analysis;
    }

    /** Any warning is a build error, as it is for kvm-find-errors.sh. Returns whether there was no true error. */
    private boolean checkBuild() {
        List<String> errors = lines("Make.out", BUILD_ERROR.asPredicate());
        errors.stream().limit(1).forEach(line -> fail(Kind.BUILD, "error", line));
        lines("Make.out", line -> line.contains("warning:") && !errors.contains(line)).stream()
                .distinct()
                .sorted(Comparator.comparing((String line) -> !line.contains("rcu")))
                .limit(MAX_LINES_SHOWN)
                .forEach(line -> fail(Kind.BUILD, "warning", line));
        return errors.isEmpty();
    }

    private void explainNoConsole() {
        if (has("buildonly")) {
            note("weak-build-only", "the kernel was built and not booted");
        } else if (has("qemu-cmd")) {
            fail(Kind.INCOMPLETE, "no console", "QEMU left no console.log");
        } else {
            fail(Kind.BUILD, "unfinished", "the build did not finish; see Make.out");
        }
    }

    /** kvm-recheck.sh shows QEMU's status, and fails a run only for its console. */
    private void checkQemu() {
        String status = lines("qemu-retval", line -> true).stream().findFirst().orElse("0");
        if (status.equals(KILLED)) {
            note("kvm.sh", "QEMU was killed (status " + KILLED + ")");
        } else if (!status.equals("0")) {
            note("weak-qemu", "QEMU exited with status " + status);
            show("qemu-output");
        }
    }

    private void checkConfig() {
        List<String> mismatches =
                has(".config") && has("ConfigFragment") ? mismatches() : lines("ConfigFragment.diags", line -> true);
        if (!mismatches.isEmpty()) {
            note(
                    CONFIG_MISMATCH,
                    "the kernel's .config is not what the scenario asks for: " + String.join(" ", mismatches));
        }
    }

    private List<String> mismatches() {
        Map<String, String> config = new HashMap<>();
        for (String line : lines(".config", KvmShRun::isOption)) {
            config.put(nameIn(line), valueIn(line));
        }
        boolean kcsan = !lines("ConfigFragment.input", "CONFIG_KCSAN=y"::equals).isEmpty();
        return lines("ConfigFragment", line -> true).stream()
                .map(line -> line.replace("#CHECK#", ""))
                .filter(KvmShRun::isOption)
                .filter(line -> !config.getOrDefault(nameIn(line), "n").equals(valueIn(line)))
                // KCSAN forces these on.
                .filter(line -> !(kcsan && line.matches("CONFIG_(PROVE_RCU|PREEMPT_COUNT).*")))
                .distinct()
                .toList();
    }

    private static boolean isOption(String line) {
        return line.startsWith("CONFIG_") && line.contains("=");
    }

    private static String nameIn(String option) {
        return option.substring(0, option.indexOf('='));
    }

    private static String valueIn(String option) {
        return option.substring(option.indexOf('=') + 1).replace("\"", "");
    }

    private void show(String file) {
        List<String> lines = lines(file, line -> true);
        lines.stream()
                .sorted(Comparator.comparing((String line) -> !line.startsWith("!!!")))
                .limit(MAX_LINES_SHOWN)
                .forEach(line -> note("kvm.sh", file + ": " + line));
        if (lines.size() > MAX_LINES_SHOWN) {
            note("unlisted", file + " has " + (lines.size() - MAX_LINES_SHOWN) + " more lines");
        }
    }

    private void note(String kind, String message) {
        analysis = analysis.with(new Note(kind, Printable.of(message, 1_000)));
    }

    private void fail(Kind kind, String cause, String message) {
        analysis = analysis.with(Failure.of(kind, cause, Printable.of(message, 300)));
    }

    private boolean has(String file) {
        return Files.exists(directory.resolve(file));
    }

    /** Stripped, and without the blank ones. A file that cannot be read gets a note. */
    private List<String> lines(String name, Predicate<String> wanted) {
        List<String> lines = new ArrayList<>();
        if (!Files.isRegularFile(directory.resolve(name))) {
            return lines;
        }
        try (TextFile text = TextFile.open(directory.resolve(name))) {
            for (String line = text.nextLine(); line != null && lines.size() < MAX_LINES_READ; line = text.nextLine()) {
                if (!line.isBlank() && wanted.test(line.strip())) {
                    lines.add(line.strip());
                }
            }
        } catch (UnreadableText e) {
            note("unread", String.valueOf(e.getMessage()));
        }
        return lines;
    }
}

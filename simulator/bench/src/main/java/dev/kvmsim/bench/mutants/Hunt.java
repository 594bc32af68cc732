package dev.kvmsim.bench.mutants;

import dev.kvmsim.scenario.Installation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.apache.commons.io.file.PathUtils;

/**
 * One hunt of a tree, made as a user would.
 *
 * @param find the seconds of search and the kind of failure, if there was one
 */
record Hunt(Outcome outcome, String find, Path log) {
    private static final Pattern FOUND = Pattern.compile("Found in ([\\d.]+ s) \\(.*?\\): \\S+ ([a-z-]*)");

    enum Outcome {
        SURVIVED,
        KILLED,
        NOT_COMPILED,
        /** It ended in {@code ERROR}, as when the mutant calls a function that kvm-sim lacks. */
        UNJUDGED
    }

    /** Its results replace {@code directory}. */
    static Hunt run(Path tree, String scenario, Path directory, String... more)
            throws IOException, InterruptedException {
        if (Files.exists(directory)) {
            PathUtils.deleteDirectory(directory);
        }
        Path results = Files.createDirectories(directory.resolveSibling(""));
        Path log = results.resolve(directory.getFileName() + ".log");
        List<String> command = new ArrayList<>(List.of(
                Installation.home().resolve("bin/kvm-sim").toString(),
                "hunt",
                "--linux",
                tree.toString(),
                "--torture",
                scenario.startsWith("LOCK") ? "lock" : "rcu",
                "--configs",
                scenario,
                "--no-shrink",
                "--seed",
                "1",
                "--results",
                results.toString(),
                "--datestamp",
                directory.getFileName().toString()));
        command.addAll(List.of(more));
        int status = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start()
                .waitFor();
        Outcome outcome = switch (status) {
            case 0 -> Outcome.SURVIVED;
            case 2 -> Outcome.NOT_COMPILED;
            case 3 -> Outcome.KILLED;
            case 4 -> Outcome.UNJUDGED;
            default -> throw new IOException("the hunt could not run: see " + log);
        };
        return new Hunt(
                outcome,
                FOUND.matcher(Files.readString(log))
                        .results()
                        .findFirst()
                        .map(Hunt::describe)
                        .orElse(""),
                log);
    }

    private static String describe(MatchResult found) {
        return found.group(2) + " in " + found.group(1);
    }
}

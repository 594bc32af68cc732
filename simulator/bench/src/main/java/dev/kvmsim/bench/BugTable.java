package dev.kvmsim.bench;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.scenario.Installation;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import org.apache.commons.io.file.PathUtils;

/** Hunts each bug as a user would, in a JVM of its own, and prints how long that took from start to exit. */
final class BugTable {
    private static final int SEEDS = 5;
    private static final int FOUND = 3;

    private BugTable() {}

    /** Hunts the bugs with these ids, or all if there are none. */
    static void print(PrintStream out, List<String> ids) throws IOException, InterruptedException {
        Path results = Files.createTempDirectory("kvm-sim-bugs");
        launch(List.of("--version")); // Any build happens now, and not within the first hunt's time.
        out.println("| bug | scenario | found | median s | slowest s | as |");
        out.println("|---|---|---|---|---|---|");
        for (Bug bug : Bug.values()) {
            if (ids.isEmpty() || ids.contains(bug.id())) {
                out.println(row(bug, results));
            }
        }
        PathUtils.deleteDirectory(results);
    }

    private static String row(Bug bug, Path results) throws IOException, InterruptedException {
        List<Double> seconds = new ArrayList<>();
        Set<String> kinds = new TreeSet<>();
        int found = 0;
        for (int seed = 1; seed <= SEEDS; seed++) {
            String name = bug.id() + "." + seed;
            long start = System.nanoTime();
            int status = launch(List.of(
                    "hunt",
                    "--torture",
                    bug.torture(),
                    "--configs",
                    bug.scenario(),
                    "--inject",
                    bug.id(),
                    "--no-shrink",
                    "--seed",
                    String.valueOf(seed),
                    "--results",
                    results.toString(),
                    "--datestamp",
                    name));
            seconds.add((System.nanoTime() - start) / 1e9);
            if (status == FOUND) {
                found++;
                kinds.add(ResultFiles.readResult(results.resolve(name).resolve(bug.scenario()))
                        .failures()
                        .getFirst()
                        .kind());
            }
        }
        seconds.sort(null);
        return String.format(
                Locale.ROOT,
                "| `%s` | %s | %d of %d | %.1f | %.1f | %s |",
                bug.id(),
                bug.scenario(),
                found,
                SEEDS,
                seconds.get(SEEDS / 2),
                seconds.getLast(),
                String.join(", ", kinds));
    }

    private static int launch(List<String> arguments) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(arguments);
        command.addFirst(Installation.home().resolve("bin/kvm-sim").toString());
        return new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start()
                .waitFor();
    }
}

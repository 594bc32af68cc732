package dev.kvmsim.bench;

import dev.kvmsim.bench.mutants.MutantTree;
import dev.kvmsim.scenario.Installation;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import org.apache.commons.io.file.PathUtils;

/** Edits a copy of a tree, and prints how long a hunt then takes from its start to its first try. */
final class EditTable {
    private static final String FILE = "kernel/rcu/tree.c";
    private static final List<String> SCENARIOS = List.of("TREE01", "TREE05");
    private static final int EDITS = 5;

    /** The last line that a hunt prints before it starts its tries. */
    private static final String STARTS = "Seed: ";

    private EditTable() {}

    static void print(PrintStream out, Path original) throws IOException, InterruptedException {
        Path directory = Files.createTempDirectory("kvm-sim-edits");
        Path tree = MutantTree.create(original, directory.resolve("tree")).copy();
        out.println("| from an edit of " + FILE + " to the first try | median s | slowest s |");
        out.println("|---|---|---|");
        for (String scenario : SCENARIOS) {
            secondsToFirstTry(tree, scenario); // It builds all the rest.
            List<Double> seconds = new ArrayList<>();
            for (int edit = 0; edit < EDITS; edit++) {
                Files.writeString(tree.resolve(FILE), "/* " + UUID.randomUUID() + " */\n", StandardOpenOption.APPEND);
                seconds.add(secondsToFirstTry(tree, scenario));
            }
            seconds.sort(null);
            out.printf(Locale.ROOT, "| %s | %.1f | %.1f |%n", scenario, seconds.get(EDITS / 2), seconds.getLast());
        }
        PathUtils.deleteDirectory(directory);
    }

    private static double secondsToFirstTry(Path tree, String scenario) throws IOException, InterruptedException {
        long start = System.nanoTime();
        Process hunt = new ProcessBuilder(
                        Installation.home().resolve("bin/kvm-sim").toString(),
                        "hunt",
                        "--linux",
                        tree.toString(),
                        "--configs",
                        scenario,
                        "--results",
                        tree.resolveSibling("results").toString())
                .redirectErrorStream(true)
                .start();
        try (BufferedReader lines = hunt.inputReader()) {
            String last = "";
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                if (line.startsWith(STARTS)) {
                    return (System.nanoTime() - start) / 1e9;
                }
                last = line;
            }
            throw new IOException("the hunt of " + scenario + " did not start: " + last);
        } finally {
            hunt.destroy();
            hunt.waitFor();
        }
    }
}

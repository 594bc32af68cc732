package dev.kvmsim.bench.mutants;

import dev.kvmsim.machine.strategy.SeededRandom;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** {@code bin/benchmark mutants}: draws mutants of a tree, hunts each, and prints a row for each. */
@Command(
        name = "bin/benchmark mutants",
        description = "Hunts random mutants of kernel/rcu and kernel/locking.",
        sortOptions = false,
        mixinStandardHelpOptions = true)
public final class MutantTable implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    @Option(names = "--linux", required = true, paramLabel = "DIR", description = "An unpacked tree. It is only read.")
    private Path linux = Path.of("");

    @Option(names = "--seed", paramLabel = "N", description = "Which mutants are drawn. Default: 1.")
    private long seed = 1;

    @Option(names = "--count", paramLabel = "N", description = "How many that compile. Default: 100.")
    private int count = 100;

    @Option(names = "--only", split = ",", paramLabel = "N", description = "Hunt only the mutants with these numbers.")
    private List<Integer> only = List.of();

    @Option(names = "--budget", paramLabel = "TIME", description = "For each hunt. Default: 10s.")
    private String budget = "10s";

    @Option(
            names = "--results",
            paramLabel = "DIR",
            description = "For the hunts, and the survey of the clean tree, which is used again. Default: res/mutants.")
    private Path results = Path.of("res/mutants");

    @Override
    public Integer call() throws IOException, InterruptedException {
        Path original = linux.toAbsolutePath();
        if (!Files.isDirectory(original.resolve("kernel/rcu"))) {
            throw new ParameterException(spec.commandLine(), "--linux " + linux + ": is not an unpacked Linux tree");
        }
        Survey survey = new Survey(original, results.resolve("survey"));
        MutantTree tree = MutantTree.create(original, results.resolve("tree"));
        List<Mutant> pool = new ArrayList<>();
        for (String file : survey.files()) {
            pool.addAll(Mutants.of(file, tree.textOf(file), survey.linesOf(file)));
        }
        PrintWriter out = spec.commandLine().getOut();
        out.printf(
                "Seed %d, of %d mutants%n%n| | line | function | change | code | scenario | reached | result |%n|---|---|---|---|---|---|---|---|%n",
                seed, pool.size());
        SeededRandom random = new SeededRandom(seed);
        int hunted = 0;
        int killed = 0;
        int last = only.stream().mapToInt(Integer::intValue).max().orElse(Integer.MAX_VALUE);
        for (int number = 1; hunted < count && number <= last && !pool.isEmpty(); number++) {
            Mutant mutant = pool.remove(random.below(pool.size()));
            if (only.isEmpty() || only.contains(number)) {
                Hunt.Outcome outcome = hunt(tree, number, mutant, survey.useOf(mutant));
                hunted += outcome == Hunt.Outcome.NOT_COMPILED ? 0 : 1;
                killed += outcome == Hunt.Outcome.KILLED ? 1 : 0;
            }
        }
        out.printf("%nKilled %d of %d.%n", killed, hunted);
        return 0;
    }

    private Hunt.Outcome hunt(MutantTree tree, int number, Mutant mutant, Survey.Use use)
            throws IOException, InterruptedException {
        tree.apply(mutant);
        Hunt hunt = Hunt.run(tree.copy(), use.scenario(), results.resolve(seed + "." + number), "--budget", budget);
        tree.revert(mutant);
        spec.commandLine()
                .getOut()
                .printf(
                        Locale.ROOT,
                        "| %d | %s:%d | %s | %s | `%s` | %s | %.0f%% | %s |%n",
                        number,
                        mutant.file(),
                        mutant.line(),
                        mutant.function(),
                        words(mutant.kind()),
                        mutant.originalIn(tree.textOf(mutant.file())).replace("|", "\\|"),
                        use.scenario(),
                        100 * use.share(),
                        hunt.outcome() == Hunt.Outcome.KILLED ? hunt.find() : words(hunt.outcome()));
        return hunt.outcome();
    }

    private static String words(Enum<?> value) {
        return value.name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
}

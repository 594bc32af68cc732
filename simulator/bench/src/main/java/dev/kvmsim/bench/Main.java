package dev.kvmsim.bench;

import dev.kvmsim.bench.mutants.MutantTable;
import java.io.IOException;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;
import picocli.CommandLine;

/** Prints the tables of docs/performance.md, or with {@code bugs} or {@code mutants} those of docs/bugs.md. */
public final class Main {
    private Main() {}

    public static void main(String[] arguments) throws RunnerException, IOException, InterruptedException {
        if (arguments.length == 0) {
            speed();
        } else if (arguments[0].equals("bugs")) {
            BugTable.print(System.out, List.of(arguments).subList(1, arguments.length));
        } else if (arguments[0].equals("mutants")) {
            System.exit(new CommandLine(new MutantTable())
                    .setExecutionExceptionHandler((problem, line, parsed) -> {
                        line.getErr().println("benchmark: " + problem);
                        return 1;
                    })
                    .execute(Arrays.copyOfRange(arguments, 1, arguments.length)));
        } else {
            System.err.println("usage: bin/benchmark [bugs [ID...] | mutants --linux DIR [OPTION...]]");
            System.exit(1);
        }
    }

    private static void speed() throws RunnerException {
        Collection<RunResult> results = new Runner(new OptionsBuilder()
                        .mode(Mode.AverageTime)
                        .timeUnit(TimeUnit.NANOSECONDS)
                        .forks(1)
                        .warmupIterations(3)
                        .warmupTime(TimeValue.seconds(1))
                        .measurementIterations(5)
                        .measurementTime(TimeValue.milliseconds(500))
                        .shouldFailOnError(true)
                        .verbosity(VerboseMode.SILENT)
                        .build())
                .run();
        System.out.println("| operation | ns | 99.9% interval |");
        System.out.println("|---|---|---|");
        for (RunResult run : results) {
            Result<?> result = run.getPrimaryResult();
            System.out.printf(
                    Locale.ROOT,
                    "| %s%s | %,.1f | %,.1f |%n",
                    result.getLabel(),
                    parameters(run.getParams()),
                    result.getScore(),
                    result.getScoreError());
        }
        System.out.println();
        WholeRuns.print(System.out, score(results, "bareSwitch"), score(results, "bareArrayAccess"));
    }

    private static String parameters(BenchmarkParams params) {
        return params.getParamsKeys().stream()
                .map(key -> ", " + key + " " + params.getParam(key))
                .collect(Collectors.joining());
    }

    private static double score(Collection<RunResult> results, String label) {
        return results.stream()
                .filter(run -> run.getPrimaryResult().getLabel().equals(label))
                .findFirst()
                .orElseThrow()
                .getPrimaryResult()
                .getScore();
    }
}

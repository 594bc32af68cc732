package dev.kvmsim.bench;

import java.util.Collection;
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

/** Runs the JMH benchmarks, and prints a row for each. */
final class EngineTable {
    private EngineTable() {}

    static Collection<RunResult> print() throws RunnerException {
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
        return results;
    }

    private static String parameters(BenchmarkParams params) {
        return params.getParamsKeys().stream()
                .map(key -> ", " + key + " " + params.getParam(key))
                .collect(Collectors.joining());
    }

    static double score(Collection<RunResult> results, String label) {
        return results.stream()
                .filter(run -> run.getPrimaryResult().getLabel().equals(label))
                .findFirst()
                .orElseThrow()
                .getPrimaryResult()
                .getScore();
    }
}

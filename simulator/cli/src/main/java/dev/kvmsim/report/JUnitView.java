package dev.kvmsim.report;

import static java.util.Objects.requireNonNullElse;

import dev.kvmsim.analysis.Failure;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.Summary;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.StringJoiner;

/** What junit.xml shows: a test case for each run. */
public record JUnitView(int tests, long failures, long errors, String time, List<Case> cases) {
    public record Case(
            String suite, String name, String time, List<Problem> failure, List<Problem> error, String output) {}

    public record Problem(String type, String message, String details) {}

    static JUnitView of(List<ReportedRun> runs, Summary summary) {
        double seconds = runs.stream().mapToDouble(JUnitView::wallSeconds).sum();
        return new JUnitView(
                runs.size(),
                summary.count(Verdict.FAIL),
                summary.count(Verdict.ERROR),
                decimal(seconds),
                runs.stream().map(JUnitView::testCase).toList());
    }

    private static Case testCase(ReportedRun run) {
        RunResult result = run.result();
        List<Problem> problem = List.of(problem(run));
        return new Case(
                result.tests().isEmpty() ? "log" : result.tests().getFirst().suite(),
                result.name(),
                decimal(wallSeconds(run)),
                result.verdict() == Verdict.FAIL ? problem : List.of(),
                result.verdict() == Verdict.ERROR ? problem : List.of(),
                TextSummary.of(result));
    }

    /** CI systems show one failure of a test case, so the first stands for the run and the rest follow in its text. */
    private static Problem problem(ReportedRun run) {
        RunResult result = run.result();
        if (result.verdict() != Verdict.FAIL || result.failures().isEmpty()) {
            return new Problem("error", requireNonNullElse(result.error(), ""), "");
        }
        StringJoiner details = new StringJoiner("\n");
        Failure first = result.failures().getFirst();
        details.add(ReportedRun.meaning(first)).add(ReportedRun.listing(first.evidence()));
        result.failures().forEach(failure -> details.add(TextSummary.headline(failure) + TextSummary.place(failure)));
        run.steps().forEach(step -> details.add(step.purpose() + ": " + step.command()));
        return new Problem(first.kind(), first.message(), details.toString());
    }

    private static double wallSeconds(ReportedRun run) {
        return requireNonNullElse(run.result().wallSeconds(), 0.0);
    }

    public static String decimal(double seconds) {
        return BigDecimal.valueOf(Double.isFinite(seconds) ? seconds : 0)
                .setScale(3, RoundingMode.HALF_UP)
                .toPlainString();
    }
}

package dev.kvmsim.report;

import dev.kvmsim.analysis.Failure;
import dev.kvmsim.analysis.Note;
import dev.kvmsim.analysis.TestStatistics;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.run.results.Coverage;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.Summary;
import dev.kvmsim.text.Printable;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Results as lines of text, in the style of kvm.sh's summary. */
public final class TextSummary {
    private static final int MAX_FAILURES_SHOWN = 8;

    private TextSummary() {}

    /** Such as {@code TREE01 ------- 9120 GPs (5.06667/s) [rcu: g585 f0x0 total-gps=440] PASS}. */
    public static String line(RunResult run) {
        String work = work(run);
        return run.name() + " ------- " + (work.isEmpty() ? "" : work + " ") + verdict(run);
    }

    /** The run's {@link #line}, then an indented line for each failure and note. Ends with a newline. */
    public static String of(RunResult run) {
        StringBuilder text = new StringBuilder(line(run)).append('\n');
        if (run.error() != null) {
            text.append("    ").append(run.error()).append('\n');
        }
        run.failures().stream()
                .limit(MAX_FAILURES_SHOWN)
                .forEach(failure -> text.append("    ")
                        .append(headline(failure))
                        .append(place(failure))
                        .append('\n'));
        if (run.failures().size() > MAX_FAILURES_SHOWN) {
            text.append("    and ")
                    .append(run.failures().size() - MAX_FAILURES_SHOWN)
                    .append(" more\n");
        }
        for (Note note : run.notes()) {
            text.append(note.weakensPass() ? "    weak: " : "    note: ")
                    .append(note.message())
                    .append('\n');
        }
        return text.toString();
    }

    /** Such as {@code 3 runs: 2 passed, 1 failed}. */
    public static String totals(Summary summary) {
        int runs = summary.runs().size();
        long errors = summary.count(Verdict.ERROR);
        return runs + (runs == 1 ? " run: " : " runs: ") + summary.count(Verdict.PASS) + " passed, "
                + summary.count(Verdict.FAIL) + " failed" + (errors == 0 ? "" : ", " + errors + " could not be judged");
    }

    /** The coverage marks that no run reached, a line each. Nothing for real kernels' logs. */
    static String coverage(Summary summary) {
        Coverage coverage = Coverage.ofRuns(summary.runs());
        StringBuilder text = new StringBuilder(coverage.marks() == 0 ? "" : coverage.headline() + "\n");
        coverage.neverReached()
                .forEach(mark -> text.append("    never reached: ").append(mark).append('\n'));
        return text.toString();
    }

    /** Which of the lines that patches changed were tested, as whole lines. Nothing if there is no patch. */
    public static String patch(Summary summary) {
        return Stream.ofNullable(summary.patch())
                .flatMap(patch -> patch.lines().stream())
                .map(line -> Printable.of(line, 10_000) + "\n")
                .collect(Collectors.joining());
    }

    static String verdict(RunResult run) {
        boolean weak = run.verdict() == Verdict.PASS && run.notes().stream().anyMatch(Note::weakensPass);
        return run.verdict() + (weak ? " (weak)" : "");
    }

    public static String headline(Failure failure) {
        return failure.kind() + ": " + failure.message();
    }

    /** Such as {@code " (at 12.4 s, 3 times)"}, or nothing. */
    public static String place(Failure failure) {
        StringJoiner place = new StringJoiner(", ", " (", ")").setEmptyValue("");
        if (failure.time() != null) {
            place.add("at " + number(failure.time()) + " s");
        }
        if (failure.count() > 1) {
            place.add("reported " + failure.count() + " times");
        }
        return place.toString();
    }

    /** How much the run's last test did. */
    static String work(RunResult run) {
        if (run.tests().isEmpty()) {
            return "";
        }
        TestStatistics test = run.tests().getLast();
        Map<String, Long> counters = test.counters();
        StringJoiner work = new StringJoiner(" ");
        if (counters.containsKey("ver")) {
            work.add(test.counter("ver") + " GPs" + rate(test, "ver", "/s"));
        } else if (counters.containsKey("invocations")) {
            work.add(test.counter("invocations") + " SCF handler invocations" + rate(test, "invocations", "/s"));
        } else if (counters.containsKey("writes")) {
            work.add(test.counter("writes") + " acquisitions/releases" + rate(test, "writes", " per second"));
        } else if (counters.containsKey("measurements")) {
            work.add(test.counter("measurements") + " grace periods, mean " + micros(test, "meanNanos") + ", median "
                    + micros(test, "p50Nanos") + ", 99th percentile " + micros(test, "p99Nanos"));
        } else if (counters.containsKey("kfreeNanos")) {
            work.add(test.counter("loops") + " kfree loops in " + number((double) test.counter("kfreeNanos") / 1e9)
                    + " s, " + test.counter("batches") + " batches, footprint " + test.counter("footprintMegabytes")
                    + " MB");
        } else if (counters.containsKey("wakeups")) {
            work.add(test.counter("gps") + " callbacks, " + test.counter("batches") + " grace periods, "
                    + test.counter("wakeups") + " wake-ups");
        }
        if (test.endState() != null) {
            work.add("[" + test.type() + ": " + test.endState() + "]");
        }
        if (counters.containsKey("n_max_cbs")) {
            work.add("n_max_cbs: " + test.counter("n_max_cbs"));
        }
        if (run.tests().size() > 1) {
            work.add("(last of " + run.tests().size() + " tests)");
        }
        return work.toString();
    }

    private static String rate(TestStatistics test, String counter, String unit) {
        Double seconds = test.seconds();
        return seconds == null || seconds <= 0
                ? ""
                : " (" + number((double) test.counter(counter) / seconds) + unit + ")";
    }

    private static String micros(TestStatistics test, String counter) {
        return number((double) test.counter(counter) / 1e3) + " us";
    }

    /** Six significant digits, as awk prints them, in any locale. */
    static String number(double value) {
        if (!Double.isFinite(value)) {
            return "?";
        }
        return BigDecimal.valueOf(value)
                .round(new MathContext(6))
                .stripTrailingZeros()
                .toPlainString();
    }
}

package dev.kvmsim.analysis;

import static java.util.Objects.requireNonNullElse;

import dev.kvmsim.text.Printable;
import dev.kvmsim.text.TextFile;
import dev.kvmsim.text.UnreadableText;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Judges a console log in one pass and in bounded memory. Never throws for what a log holds: one that cannot be read,
 * that shows neither a test nor a fault, or whose guest could not go on, gets the verdict {@link Verdict#ERROR}
 * and the reason.
 */
public final class ConsoleAnalyser {
    private static final String BANNER = "Linux version ";
    private static final String NO_TEST = "no test";

    /** Starts what a guest's script prints. Its {@code dmesg} repeats lines that have been judged already. */
    private static final String SCRIPT_OUTPUT = "init[1]:";

    /** Starts the last line that counts of a guest that needs something which the simulator lacks. */
    private static final String GIVING_UP = "kvm-sim: cannot go on: ";

    private final Findings findings = new Findings();
    private final Keywords keywords = new Keywords();
    private final TestReader tests = new TestReader(findings, keywords);
    private final FaultReader faults = new FaultReader(findings, keywords, tests);
    private @Nullable Line last;
    private @Nullable Line tortureLine;
    private @Nullable String kernel;

    private @Nullable String whyGivenUp;
    private boolean testExpected;

    private ConsoleAnalyser(boolean testExpected) {
        this.testExpected = testExpected;
    }

    public static Analysis analyse(Path log) {
        return analyse(log, false);
    }

    /** For the console of a run that was meant to hold a test: one that never started fails as incomplete. */
    public static Analysis analyseRun(Path log) {
        return analyse(log, true);
    }

    private static Analysis analyse(Path log, boolean testExpected) {
        try (TextFile text = TextFile.open(log)) {
            return new ConsoleAnalyser(testExpected).read(text);
        } catch (UnreadableText e) {
            return Analysis.ofError(String.valueOf(e.getMessage()));
        }
    }

    /** Reads and closes {@code log}, which messages call {@code name}. */
    public static Analysis analyse(InputStream log, String name) {
        try (TextFile text = TextFile.open(log, name)) {
            return new ConsoleAnalyser(false).read(text);
        } catch (UnreadableText e) {
            return Analysis.ofError(String.valueOf(e.getMessage()));
        }
    }

    private Analysis read(TextFile text) {
        Unwrapper unwrapper = new Unwrapper(this::accept);
        LineOrder order = new LineOrder();
        String unread = null;
        try {
            for (String raw = text.nextLine(); raw != null; raw = text.nextLine()) {
                Line line = Prefixes.peel(text.lineNumber(), raw);
                order.saw(line);
                unwrapper.accept(line);
            }
        } catch (UnreadableText e) {
            unread = String.valueOf(e.getMessage());
        }
        unwrapper.flush();
        if (unread != null || !order.isNewestFirst()) {
            return conclude(text.name(), unread);
        }
        return order.reversed()
                .map(lines -> new ConsoleAnalyser(testExpected).readReversed(lines, text.name()))
                .orElseGet(() -> Analysis.ofError(text.name() + ": is in newest-first order, and longer than "
                        + LineOrder.MAX_MEGABYTES + " MB; reverse it, as with tac"));
    }

    private Analysis readReversed(List<Line> lines, String name) {
        lines.forEach(this::accept);
        findings.note("newest-first", "the log is in newest-first order, and was read from its end");
        Analysis analysis = conclude(name, null);
        List<Failure> failures = analysis.failures().stream()
                .map(failure -> failure.renumbered(number -> lines.size() + 1 - number))
                .toList();
        return new Analysis(
                analysis.verdict(), failures, analysis.notes(), analysis.tests(), analysis.kernel(), analysis.error());
    }

    private void accept(Line line) {
        String message = line.message();
        if (message.isEmpty() || message.startsWith(SCRIPT_OUTPUT) || whyGivenUp != null) {
            return;
        }
        last = line;
        if (message.startsWith(GIVING_UP)) {
            whyGivenUp = Printable.of(message.substring(GIVING_UP.length()), 500);
            return;
        }
        keywords.scan(message);
        faults.accept(line, tests.accept(line));
        if (kernel == null && message.startsWith(BANNER)) {
            kernel = Printable.of(message.substring(BANNER.length()).split(" ", 2)[0], 80);
        }
        if (tortureLine == null && !line.foreign() && message.contains("-torture:")) {
            tortureLine = line;
            testExpected = true;
        }
    }

    private Analysis conclude(String name, @Nullable String unread) {
        if (last == null && testExpected && unread == null) {
            return Analysis.ofError("").with(Failure.of(Kind.INCOMPLETE, NO_TEST, "the console log is empty"));
        }
        if (last == null) {
            return Analysis.ofError(requireNonNullElse(unread, name + ": is empty"));
        }
        List<TestStatistics> statistics = tests.finish(last);
        if (statistics.isEmpty() && testExpected && !findings.explainsEarlyEnd()) {
            findings.add(
                    Kind.INCOMPLETE,
                    NO_TEST,
                    () -> "the log holds neither the start nor the end of a test",
                    last,
                    tortureLine);
        }
        faults.finish();
        List<Failure> failures = findings.ranked();
        if (whyGivenUp != null) {
            List<Failure> earlier = failures.stream()
                    .filter(failure -> !failure.kind().equals(Kind.INCOMPLETE.id()))
                    .toList();
            return new Analysis(Verdict.ERROR, earlier, findings.notes(), statistics, kernel, whyGivenUp);
        }
        if (!failures.isEmpty()) {
            if (unread != null) {
                findings.note("unread", "the rest was not read: " + unread);
            }
            return new Analysis(Verdict.FAIL, failures, findings.notes(), statistics, kernel, null);
        }
        String error = unread == null && statistics.isEmpty()
                ? name + ": holds no torture test output and no kernel fault"
                : unread;
        return new Analysis(
                error == null ? Verdict.PASS : Verdict.ERROR, failures, findings.notes(), statistics, kernel, error);
    }
}

package dev.kvmsim.analysis;

import static java.util.Objects.requireNonNullElse;

import dev.kvmsim.text.Printable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One test in a log, from its start line (if the log has it) to its end line. Subclasses read a suite's counters. */
class TestLog {
    final Findings findings;
    final Map<String, Long> counters = new HashMap<>();
    final Progress progress = new Progress();

    private final String suite;
    private final String type;
    private final Line first;
    private final long causesBefore;
    private final long reportsBefore;
    private Line last;
    private String parameters = "";
    private @Nullable String outcome;
    private @Nullable Line flagged;
    private @Nullable Line hotplugError;

    TestLog(String suite, String type, Line first, Findings findings) {
        this.suite = suite;
        this.type = type;
        this.first = first;
        this.last = first;
        this.findings = findings;
        causesBefore = findings.causes();
        reportsBefore = findings.reports();
    }

    final Line first() {
        return first;
    }

    final Line last() {
        return last;
    }

    final boolean hasEnded() {
        return outcome != null;
    }

    final boolean hasStart() {
        return first.message().contains("--- ") && !first.message().contains("End of test");
    }

    final void saw(Line line) {
        last = line;
    }

    final void setParameters(String text) {
        if (parameters.length() < text.length()) {
            parameters = text.strip();
        }
    }

    /** A line with {@code !!!}, whose cause the counters should give. */
    final void flag(Line line) {
        if (flagged == null) {
            flagged = line;
        }
    }

    final @Nullable Line flagged() {
        return flagged;
    }

    final void hotplugFailed(Line line) {
        if (hotplugError == null) {
            hotplugError = line;
        }
    }

    final void end(String word, Line line) {
        outcome = word;
        last = line;
    }

    final long counter(String name) {
        return counters.getOrDefault(name, 0L);
    }

    /** Reports what can be told only once the test's lines are all in. {@code stop} is where they ran out. */
    final TestStatistics close(Line stop) {
        gatherCounters();
        boolean failed = outcome != null && !outcome.equals("SUCCESS") && !outcome.endsWith("_HOTPLUG");
        // A simulated kernel fails its test on any report, so clean counters and a report leave nothing to explain.
        boolean explained = findings.causes() > causesBefore
                || (flagged == null && !counters.isEmpty() && findings.reports() > reportsBefore);
        if ((failed || flagged != null) && !explained) {
            reportUnexplained(flagged == null ? last : flagged);
        }
        if (outcome == null ? hotplugError != null : outcome.endsWith("_HOTPLUG")) {
            Line shown = requireNonNullElse(hotplugError, last);
            findings.add(Kind.HOTPLUG, "operation failed", this::describeHotplug, shown, last);
        }
        if (outcome == null && !findings.explainsEarlyEnd()) {
            findings.add(
                    Kind.INCOMPLETE,
                    "no end of test",
                    () -> "the " + name() + " test has no \"End of test\" line",
                    stop,
                    first,
                    last);
        }
        judge("SUCCESS".equals(outcome));
        double seconds = last.time() - first.time();
        boolean timed = seconds > 0 && hasStart();
        return new TestStatistics(
                suite,
                Printable.of(type, 60),
                outcome,
                Printable.of(parameters, 2000),
                timed ? Math.round(seconds * 1e6) / 1e6 : null,
                counters,
                readerPipe(),
                readerBatch(),
                progress.samples(),
                endState());
    }

    private String describeHotplug() {
        long failures =
                counter("onlineAttempts") - counter("onlines") + counter("offlineAttempts") - counter("offlines");
        if (hotplugError != null) {
            return hotplugError.message();
        }
        return (failures > 0 ? Long.toString(failures) : "some") + " CPU hotplug operations failed";
    }

    /** The test failed and no counter in the log says why. */
    void reportUnexplained(Line line) {
        Supplier<String> message = () -> flagged == null ? "the " + name() + " test ended in FAILURE" : line.message();
        findings.add(Kind.TEST_FAILURE, suite, message, line, last);
    }

    /** Brings {@link #counters} up to date. */
    void gatherCounters() {}

    /** Draws what conclusions the final counters allow. */
    void judge(boolean succeeded) {}

    List<Long> readerPipe() {
        return List.of();
    }

    List<Long> readerBatch() {
        return List.of();
    }

    @Nullable
    String endState() {
        return null;
    }

    final String name() {
        return type.isEmpty() ? suite : type;
    }

    /** Whether the start or end line gives the parameter a value above zero. */
    final boolean askedFor(String parameter) {
        return new Cursor(parameters, 0).numberAfter(parameter + "=") > 0;
    }

    /** The value that the start or end line gives the parameter, or -1 unless that is a bare number. */
    final long bareNumber(String parameter) {
        Matcher value = Pattern.compile(parameter + "=([0-9]{1,9})\\b").matcher(parameters);
        return value.find() ? Long.parseLong(value.group(1)) : -1;
    }

    final void weak(String kind, String message) {
        findings.note("weak-" + kind, name() + ": " + message);
    }
}

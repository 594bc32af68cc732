package dev.kvmsim.analysis;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Judges alarming words that are in no known form of report: {@code Warning}, {@code !!!}, a ruler. Drivers, init
 * systems and people print these too. They count if they are about what is tested or a BUG, if they begin a line that the kernel
 * printed once a test had begun, or if a call trace follows.
 */
final class StrayWords {
    /** One such line, with those that came just after it. */
    record Stray(FaultRule rule, String signature, boolean leading, List<Line> lines) {
        Line line() {
            return lines.getFirst();
        }
    }

    private static final Pattern SUBJECT =
            Pattern.compile("(?i)\\bs?rcu|_s?rcu|torture|-scale:|lockdep|(?-i:\\bBUG(?::|_ON| at | \\S+ \\())");
    /** The kernel's own reports do not begin with these. */
    private static final Set<String> ANYONES = Set.of("Warn", "===========");

    private static final int MAX_HELD = 10_000;
    private static final int MAX_NOTES = 5;
    private static final int MAX_LINES_TO_TRACE = 12;
    private static final double MAX_SECONDS_TO_TRACE = 1;

    private final Findings findings;
    private final TestReader tests;
    private final Map<String, Stray> held = new LinkedHashMap<>();
    private @Nullable Stray latest;
    private boolean sawStamp;

    StrayWords(Findings findings, TestReader tests) {
        this.findings = findings;
        this.tests = tests;
    }

    /** Returns whether the line counts already. If not, it is held until the rest of the log has been read. */
    boolean count(FaultRule rule, String signature, Line line) {
        boolean leading = line.message().startsWith(rule.keyword()) && !ANYONES.contains(rule.keyword());
        boolean kernels = line.stamped() || (tests.sawAny() && !tests.areStamped());
        if (kernels && (isAboutSubject(line) || (leading && tests.sawAny()))) {
            return true;
        }
        Stray stray = new Stray(rule, signature, leading, new ArrayList<>(List.of(line)));
        latest = stray;
        if (held.size() < MAX_HELD) {
            held.putIfAbsent(signature, stray);
        }
        return false;
    }

    void saw(Line line) {
        sawStamp |= line.stamped();
        if (latest != null && !latest.line().equals(line)) {
            latest.lines().add(line);
            latest = latest.lines().size() > MAX_LINES_TO_TRACE ? null : latest;
        }
    }

    /** The line that a call trace makes a report of, which is then held no longer. */
    Optional<Stray> headOf(Line trace) {
        Optional<Stray> head = Optional.ofNullable(latest)
                .filter(stray -> stray.rule().tier() == Finding.Tier.VAGUE)
                .filter(stray -> stray.line().stamped() == trace.stamped())
                .filter(stray -> !(trace.time() - stray.line().time() > MAX_SECONDS_TO_TRACE));
        head.ifPresent(stray -> held.remove(stray.signature()));
        latest = null;
        return head;
    }

    /** Makes a failure or a note of each line that is held. */
    void finish() {
        int notes = 0;
        for (Stray stray : held.values()) {
            Line line = stray.line();
            // A kernel that stamps the test's lines stamps all.
            boolean kernels = line.stamped() || !(tests.sawAny() ? tests.areStamped() : sawStamp);
            if (kernels && (isAboutSubject(line) || (stray.leading() && !tests.sawAny()))) {
                Finding finding =
                        findings.add(stray.rule().kind(), stray.rule().tier(), stray.signature(), line::message, line);
                if (finding != null) {
                    stray.lines().forEach(finding::show);
                }
            } else if (!line.message().startsWith("===") && ++notes <= MAX_NOTES) {
                findings.note(
                        kernels ? "advisory" : "not-the-kernel",
                        (kernels ? "a notice with no report around it" : "a line with no timestamp")
                                + " is not counted: " + line.message());
            }
        }
        if (notes > MAX_NOTES) {
            findings.note("unlisted", (notes - MAX_NOTES) + " more such lines are not counted");
        }
    }

    private static boolean isAboutSubject(Line line) {
        return SUBJECT.matcher(line.message()).find();
    }
}

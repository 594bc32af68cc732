package dev.kvmsim.analysis;

import static java.util.Objects.requireNonNullElse;

import dev.kvmsim.analysis.Finding.Tier;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds the kernel's own reports (warnings, stalls, oopses) and keeps the lines of each as evidence. */
final class FaultReader {
    private static final List<String> KEYWORDS =
            FaultRules.ALL.stream().map(FaultRule::keyword).toList();
    private static final List<String> LANDMARKS = List.of("[ cut here ]", "WARN: Duplicate call_", " jiffies old");
    private static final int CUT_HERE = 0;
    private static final int DUPLICATE_TEST = 1;
    private static final int SLOW_TASKS_GRACE_PERIOD = 2;
    private static final int CONTEXT_CHARS = 200;
    private static final int MAX_PREAMBLE_LINES = 4;
    private static final int MAX_REPORT_LINES = 150;
    private static final double MAX_REPORT_SECONDS = 2;
    private static final Pattern REGISTERS =
            Pattern.compile("(?:Code|[RE](?:SP|[A-D]X|BP|SI)|R\\d\\d|[FCD]S|[CD]R\\d|PKRU|x\\d\\d? ?|GPR\\d\\d): ");

    /** A frame of Linux's C as the simulator prints it: {@code rcu_core kernel/rcu/tree.c:123 [inline]}. */
    private static final Pattern C_FRAME = Pattern.compile("(?:RIP: )?([\\w.]++ [^\\s:]++:\\d++)(?: \\[inline\\])?");

    private static final Pattern SUSPECT = Pattern.compile("(?:\\S*?/)??((?:[\\w-]+/)?[\\w.$-]+):\\d+ (.*)");
    private static final Pattern FRAME =
            Pattern.compile("(?:\\[<\\p{XDigit}+>\\] )?([A-Za-z_][\\w.]*)(?:\\+0x| \\S+:\\d).*");

    private static final Pattern CHECKING_FUNCTION = Pattern.compile(
            "_*(?:lockdep_|s?rcu_(?:read|lock|dereference|sleep)|might_|lock_|mutex_lock|down_|schedule).*");

    private final Findings findings;
    private final BitSet candidates;
    private final BitSet landmarks;
    /** Compiled on first use, since a clean log needs none. */
    private final @Nullable Matcher[] matchers = new Matcher[FaultRules.ALL.size()];
    /** The "cut here" line and what has followed it. */
    private final List<Line> preamble = new ArrayList<>();
    /** The findings whose report is still being printed. */
    private final List<Finding> open = new ArrayList<>();

    private final Set<Kind> reported = EnumSet.noneOf(Kind.class);
    private final StrayWords strays;

    /** Whether the frames since the one that prints "suspicious RCU usage" have only been those that check. */
    private boolean suspectComesNext;

    private boolean inDuplicateCallbackTest;
    private long lastOopsLine = -MAX_REPORT_LINES;

    FaultReader(Findings findings, Keywords keywords, TestReader tests) {
        strays = new StrayWords(findings, tests);
        candidates = keywords.watch(KEYWORDS);
        landmarks = keywords.watch(LANDMARKS);
        this.findings = findings;
    }

    /** Reads a line. One that is a {@code testLine} has been understood already, but another may have cut into it. */
    void accept(Line line, boolean testLine) {
        String message = line.message();
        if (testLine) {
            open.removeIf(finding -> !finding.signature().startsWith(FaultRules.SUSPICIOUS_RCU));
        }
        if (landmarks.get(DUPLICATE_TEST)) {
            inDuplicateCallbackTest = !message.contains("complete");
            findings.note(
                    "deliberate-duplicate", "the test queued a callback twice on purpose (rcutorture.object_debug)");
        }
        if (landmarks.get(SLOW_TASKS_GRACE_PERIOD) && message.contains("grace period number")) {
            findings.note("slow-tasks-gp", "a Tasks RCU grace period was slow enough for the kernel to mention it");
        }
        boolean begins = !candidates.isEmpty()
                && !message.startsWith("oracle: ")
                && !message.contains("grep ")
                && !C_FRAME.matcher(message).matches()
                && beginsReport(line, testLine);
        if (landmarks.get(CUT_HERE)) {
            open.clear();
            preamble.clear();
            preamble.add(line);
        } else if (!preamble.isEmpty()) {
            preamble.add(line);
            if (preamble.size() > MAX_PREAMBLE_LINES) {
                preamble.clear();
            }
        }
        strays.saw(line);
        if (!begins && !open.isEmpty() && !line.foreign()) {
            continueReport(line);
        }
    }

    private boolean beginsReport(Line line, boolean testLine) {
        for (int i = candidates.nextSetBit(0); i >= 0; i = candidates.nextSetBit(i + 1)) {
            FaultRule rule = FaultRules.ALL.get(i);
            if (rule.tier().compareTo(Tier.VAGUE) >= 0 && isBeneathNotice(rule, line, testLine)) {
                continue;
            }

            if (reported.contains(rule.kind()) && rule.cause().equals(FaultRules.HEADLESS)) {
                continue;
            }
            Matcher match = matcher(i, line.message());
            if (match.find()) {
                return report(rule, match, line);
            }
        }
        return false;
    }

    private boolean isBeneathNotice(FaultRule rule, Line line, boolean testLine) {
        if (line.foreign() || (testLine && rule.tier() == Tier.ECHO)) {
            return true;
        }
        if (rule.cause().equals("ruler") && Double.isNaN(line.time())) {
            return true; // CI systems and people draw lines too.
        }
        for (String harmless : FaultRules.HARMLESS) {
            if (line.message().contains(harmless)) {
                return true;
            }
        }
        return false;
    }

    /** Looks only near the keyword, so that no line is long enough to make a regex slow. */
    private Matcher matcher(int index, String message) {
        FaultRule rule = FaultRules.ALL.get(index);
        Matcher matcher = matchers[index];
        if (matcher == null) {
            matcher = Pattern.compile(rule.regex()).matcher("");
            matchers[index] = matcher;
        }
        int keyword = message.indexOf(rule.keyword());
        return matcher.reset(message)
                .region(Math.max(0, keyword - CONTEXT_CHARS), Math.min(message.length(), keyword + 2 * CONTEXT_CHARS));
    }

    private boolean report(FaultRule rule, Matcher match, Line line) {
        if (inDuplicateCallbackTest && FaultRules.DELIBERATE.contains(rule)) {
            return false; // Asked for. If the kernel goes on to warn, that still counts.
        }
        if (rule.kind() == Kind.OOPS && rule.tier() == Tier.SPECIFIC) {
            boolean sameOops =
                    line.number() - lastOopsLine < 10 && !match.group().contains("java.");
            lastOopsLine = line.number();
            if (sameOops) {
                return false; // One crash announces itself in several ways.
            }
        }
        if (rule.tier() == Tier.ECHO && !open.isEmpty()) {
            return false;
        }
        if (rule.tier().compareTo(Tier.VAGUE) >= 0
                && rule.kind() != Kind.OOPS
                && FaultRules.isAdvisory(line.message())) {
            findings.note("advisory", "about the machine or the build, and not counted: " + line.message());
            return false;
        }
        if (isOnlyWords(rule) && preamble.isEmpty() && !strays.count(rule, Signatures.of(rule, match), line)) {
            return false;
        }
        if (rule.cause().equals(FaultRules.CALL_TRACE) && reportsStray(line)) {
            return false;
        }
        reported.add(rule.kind());
        if (preamble.isEmpty()) {
            open.clear();
        }
        open.forEach(earlier -> earlier.show(line));
        if (rule.tier() == Tier.EXACT) {
            String cause = match.group(2).strip();
            Kind kind = Kind.withId(match.group(1)).orElse(Kind.WARNING);
            begin(findings.add(
                    kind, Tier.EXACT, match.group(1) + ":oracle:" + Signatures.steady(cause), () -> cause, line));
        } else if (rule.cause().isEmpty() && FaultRules.WARN_SITES.contains(rule)) {
            reportWarning(rule, match, line);
        } else {
            String signature = Signatures.of(rule, match);
            begin(findings.add(rule.kind(), rule.tier(), signature, line::message, line));
        }
        return true;
    }

    /** Whether the rule goes by a word that anyone may print. */
    private static boolean isOnlyWords(FaultRule rule) {
        return switch (rule.tier()) {
            case VAGUE -> rule.kind() == Kind.WARNING;
            case ECHO -> !rule.cause().equals(FaultRules.CALL_TRACE);
            default -> false;
        };
    }

    /** Returns whether the call trace belongs to a line that until now was only words. */
    private boolean reportsStray(Line trace) {
        Optional<StrayWords.Stray> head = strays.headOf(trace);
        head.ifPresent(stray -> {
            FaultRule rule = stray.rule();
            begin(findings.add(rule.kind(), rule.tier(), stray.signature(), stray.line()::message, stray.line()));
            open.forEach(finding -> stray.lines().forEach(finding::show));
        });
        return head.isPresent();
    }

    void finish() {
        strays.finish();
    }

    private void reportWarning(FaultRule rule, Matcher match, Line line) {
        // What WARN() says comes just before its place, unless one of the test's kthreads got a word in.
        String said = preamble.stream()
                .skip(1)
                .map(Line::message)
                .filter(text -> !text.contains("-torture:"))
                .findFirst()
                .orElse("");
        Supplier<String> message = () -> said.isEmpty() ? line.message() : said + " (" + line.message() + ")";
        String function = Signatures.steady(requireNonNullElse(match.group(2), ""));
        FaultRule cause = FaultRules.causeOfWarning(match.group(1), function, inDuplicateCallbackTest ? "" : said);
        if (cause != null) {
            reported.add(cause.kind());
            Supplier<String> meaning = cause.kind() == Kind.LOCK_EXCLUSION ? () -> LockTestLog.TWO_HOLDERS : message;
            begin(findings.add(cause.kind(), cause.tier(), cause.kind().id() + ":" + cause.cause(), meaning, line));
        }
        begin(findings.add(rule.kind(), rule.tier(), Signatures.of(rule, match), message, line));
        preamble.clear();
    }

    private void begin(@Nullable Finding finding) {
        if (finding != null) {
            preamble.forEach(finding::show);
            open.add(finding);
        }
    }

    private void continueReport(Line line) {
        Line first = open.getLast().first();
        if (line.number() - first.number() > MAX_REPORT_LINES || line.time() - first.time() > MAX_REPORT_SECONDS) {
            open.clear();
            return;
        }
        String message = line.message();
        if (!message.isEmpty() && !isRegisterDump(message)) {
            open.forEach(finding -> finding.show(line));
        }
        if (open.getLast().signature().startsWith(FaultRules.SUSPICIOUS_RCU)) {
            locateSuspect(message);
        }
        if (message.startsWith("RIP: ")) {
            locateCrash(message);
        }
        if (message.contains("[ end trace") || (message.startsWith("=====") && line.number() > first.number() + 2)) {
            open.clear();
        }
    }

    /** The first line of a crash or a lockup says what happened, and only this one says where. */
    private void locateCrash(String message) {
        Matcher frame = C_FRAME.matcher(message);
        if (frame.matches()) {
            open.stream()
                    .filter(finding -> finding.kind == Kind.OOPS || finding.kind == Kind.HANG)
                    .forEach(finding -> finding.locate(frame.group(1)));
        }
    }

    /** Every such report begins alike. A later line has the file and the complaint, and the trace has the function. */
    private void locateSuspect(String message) {
        Finding finding = open.getLast();
        Matcher suspect = SUSPECT.matcher(message);
        Matcher frame = FRAME.matcher(message);
        String detail = "";
        if (finding.signature().equals(FaultRules.SUSPICIOUS_RCU) && suspect.matches()) {
            finding.locate(message);
            detail = suspect.group(1) + ":" + Signatures.steady(suspect.group(2));
        } else if (frame.matches()) {
            boolean checks = CHECKING_FUNCTION.matcher(frame.group(1)).matches();
            detail = suspectComesNext && !checks ? Signatures.steady(frame.group(1)) : "";
            suspectComesNext = frame.group(1).startsWith("lockdep_rcu_") || (suspectComesNext && checks);
        }
        if (!detail.isEmpty() && !findings.refine(finding, detail)) {
            open.removeLast();
        }
    }

    /** Registers and opcodes would crowd the call trace out of the evidence. */
    private static boolean isRegisterDump(String message) {
        return REGISTERS.matcher(message).lookingAt();
    }
}

package dev.kvmsim.analysis;

import static dev.kvmsim.analysis.Kind.BARRIER;
import static dev.kvmsim.analysis.Kind.BOOST;
import static dev.kvmsim.analysis.Kind.DEBUG_OBJECTS;
import static dev.kvmsim.analysis.Kind.HANG;
import static dev.kvmsim.analysis.Kind.KASAN;
import static dev.kvmsim.analysis.Kind.KCSAN;
import static dev.kvmsim.analysis.Kind.KTHREAD_STARVED;
import static dev.kvmsim.analysis.Kind.LOCKDEP;
import static dev.kvmsim.analysis.Kind.OOPS;
import static dev.kvmsim.analysis.Kind.OUT_OF_MEMORY;
import static dev.kvmsim.analysis.Kind.STALL;
import static dev.kvmsim.analysis.Kind.TEST_FAILURE;
import static dev.kvmsim.analysis.Kind.TOO_SHORT_GP;
import static dev.kvmsim.analysis.Kind.WARNING;
import static dev.kvmsim.analysis.Kind.WRITER_STALL;
import static java.util.Objects.requireNonNullElse;

import dev.kvmsim.analysis.Finding.Tier;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The wording of kernel reports, from Linux 2.6 on. The first rule that matches a line decides. */
final class FaultRules {
    private static final String FLAVOUR = "(?:\\b(rcu_\\w+|RCU) )?";
    private static final String FUNCTION = "([A-Za-z_][\\w.$<>]*)";
    private static final String FILE = "(?:[^\\s:]*/)?([\\w.$-]+):\\d+";

    /** The cause of rules for the body of a report, which count only if its first line was not copied. */
    static final String HEADLESS = "first line missing";

    static final String CALL_TRACE = "call trace";
    static final String SUSPICIOUS_RCU = "lockdep:suspicious RCU usage";

    private static final FaultRule ORACLE =
            new FaultRule(WARNING, Tier.EXACT, "at oracle: ", "at oracle: ([a-z][a-z0-9-]{0,40}): *(.*)", "");

    /** What the duplicate-callback test prints when all is well. */
    static final List<FaultRule> DELIBERATE = List.of(
            rule(
                    DEBUG_OBJECTS,
                    "Duplicate call_",
                    "Duplicate call_\\w+\\(\\) CB (?!.*rcu_torture_leak_cb)",
                    "double call_rcu"),
            rule(
                    DEBUG_OBJECTS,
                    "ODEBUG: ",
                    "ODEBUG: (?:init|activate|deactivate|destroy|free|assert_init|active_state) (?:.*?object type: (\\w+))?",
                    "object"));

    /** WARN_ON() and its ancestors. The groups are the file and the function. */
    static final List<FaultRule> WARN_SITES = List.of(
            rule(
                    WARNING,
                    "WARNING: ",
                    "WARNING: (?:CPU: \\d+ (?:UID: \\d+ )?PID: \\d+ )?at " + FILE + "(?: " + FUNCTION + ")?",
                    ""),
            rule(WARNING, "WARNING: ", "WARNING: (?:\\[.*\\] )?" + FILE + " at " + FUNCTION + "?", ""),
            rule(WARNING, "BUG: ", "BUG: (?:warning )?at " + FILE + "[/ ]" + FUNCTION, ""));

    private static final List<FaultRule> RCU = List.of(
            // Which CPU notices a stall is chance, so self-detected stalls share a signature with the others.
            rule(STALL, "expedited stall", FLAVOUR + "detected expedited stall", "expedited"),
            rule(STALL, "detected stall", FLAVOUR + "(?:self-)?detected stalls?(?: on\\b|[?,]|$)", ""),
            rule(STALL, "detected CPU", FLAVOUR + "detected CPU (?:\\d+ )?stall", ""),
            rule(STALL, "tall ended before", "[Ss]tall ended before state", "ended before the dump"),
            rule(STALL, "(detected by ", "\\(detected by \\d+, (?:t=)?\\d+ jiffies", HEADLESS),
            rule(STALL, " jiffies", "\\(t=\\d+ jiffies,? g=", HEADLESS),
            rule(STALL, "this GP)", "\\(\\d+ ticks this GP\\) idle=", HEADLESS),
            rule(STALL, "GPs behind)", "\\(\\d+ GPs behind\\) idle=", HEADLESS),
            rule(STALL, "Tasks blocked on", "Tasks blocked on level-\\d+ rcu_node", HEADLESS),
            rule(STALL, "blocking rcu_node", "blocking rcu_node structures", HEADLESS),
            rule(STALL, "All QSes seen", "All QSes seen, last", HEADLESS),
            rule(STALL, "blocking current GP", "Offline CPU \\d+ blocking current GP", "offline CPU"),
            rule(KTHREAD_STARVED, "sufficient CPU time", "kthread gets sufficient CPU time", HEADLESS),
            rule(KTHREAD_STARVED, "timer handling issue", "Possible timer handling issue on cpu", HEADLESS),
            rule(KTHREAD_STARVED, "kthread starved", FLAVOUR + "kthread starved for", ""),
            rule(KTHREAD_STARVED, "kthread timer wakeup", FLAVOUR + "kthread timer wakeup didn", "timer"),
            rule(WRITER_STALL, "Writer stall state", "Writer stall state", "no update"),
            rule(BOOST, "boosting failed", "boosting failed", "reader not boosted"),
            rule(BOOST, "Boost inversion thread", "Boost inversion thread", "reader not boosted"),
            rule(BARRIER, "barrier_cbs_invoked", "barrier_cbs_invoked = \\d+, n_barrier_cbs", "returned early"),
            rule(TOO_SHORT_GP, "Cookie check", "Cookie check \\d+ failed", "polled cookie"),
            rule(DEBUG_OBJECTS, "Double-freed", "Double-freed (?:CB|call)", "double call_rcu"),
            rule(DEBUG_OBJECTS, "duplicated callback", "duplicated callback was invoked", "double call_rcu"),
            rule(TEST_FAILURE, "failed boot-time", "(\\S+) has failed boot-time tests", "self-test"));

    private static final List<FaultRule> CHECKERS = List.of(
            rule(KASAN, "KASAN: ", "BUG: KASAN: ([a-z -]+?)(?: in " + FUNCTION + "| on address|$)", ""),
            rule(KASAN, "KASAN: ", "^KASAN: (?:maybe |probably )?([a-z-]+) in range", ""),
            rule(KASAN, "KASan: ", "BUG: KASan: ([a-z -]+?)(?: in " + FUNCTION + "| on address|$)", ""),
            rule(KASAN, "The buggy address", "The buggy address (?:belongs to|is located)", HEADLESS),
            rule(KCSAN, "Reported by Kernel", "Reported by Kernel Concurrency Sanitizer", HEADLESS),
            rule(KCSAN, " bytes by ", "(?:read|write)[a-z() -]* to (?:0x)?\\p{XDigit}+ of \\d+ bytes by ", HEADLESS),
            rule(LOCKDEP, "trying to acquire", "is trying to acquire lock:", HEADLESS),
            rule(LOCKDEP, "already depends", "which lock already depends on the new lock", HEADLESS),
            rule(LOCKDEP, "* DEADLOCK *", "\\*\\*\\* DEADLOCK \\*\\*\\*", HEADLESS),
            rule(LOCKDEP, "_scheduler_active", "rcu_scheduler_active = \\d, debug_locks", HEADLESS),
            rule(KASAN, "KMSAN: ", "BUG: KMSAN: ([a-z-]+) in " + FUNCTION, "kmsan"),
            rule(KASAN, "KFENCE: ", "BUG: KFENCE: ([a-z -]+?) in " + FUNCTION, "kfence"),
            rule(
                    KCSAN,
                    "KCSAN: ",
                    "BUG: KCSAN: (?:.*? in " + FUNCTION + "(?:[^/]*(?:/0x[^/]*)? / " + FUNCTION + ")?)?",
                    ""),
            rule(
                    LOCKDEP,
                    "possible ",
                    "(?:WARNING|INFO): possible (circular locking|recursive locking|irq lock inversion)",
                    ""),
            rule(LOCKDEP, "inconsistent lock", "(?:WARNING|INFO): (inconsistent lock state)", ""),
            rule(LOCKDEP, "safe -> ", "(?:WARNING|INFO): (\\S+-safe -> \\S+-unsafe)", ""),
            rule(
                    LOCKDEP,
                    "suspicious ",
                    "(?:WARNING|INFO|ERR): suspicious (?:RCU|rcu_dereference)",
                    "suspicious RCU usage"),
            rule(
                    LOCKDEP,
                    "lock",
                    "(?:WARNING|BUG): (bad unlock balance|held lock freed|lock held when returning|Nested lock was not taken)",
                    ""),
            rule(LOCKDEP, "bad contention", "(?:WARNING|BUG): bad contention", "bad contention"),
            rule(LOCKDEP, "still has locks", "still has locks held", "locks held at exit"),
            rule(LOCKDEP, "Invalid wait context", "BUG: Invalid wait context", "invalid wait context"),
            rule(LOCKDEP, "non-static key", "trying to register non-static key", "non-static key"),
            rule(LOCKDEP, "chain_key", "WARNING: chain_key collision", "chain key collision"),
            rule(
                    LOCKDEP,
                    "BUG: ",
                    "BUG: (?:key \\S+ (?:has not been|not in)|looking up invalid subclass)",
                    "bad lock class"),
            rule(LOCKDEP, "MAX_", "BUG: (MAX_(?:LOCK|STACK_TRACE)\\w+) too low", ""),
            rule(
                    LOCKDEP,
                    "sleeping function",
                    "BUG: sleeping function called from invalid(?: context at " + FILE + ")?",
                    "sleep in atomic context"),
            rule(
                    LOCKDEP,
                    "BUG: ",
                    "BUG: (scheduling in a non-blocking section|assuming (?:non.)?\\w+ context|workqueue leaked|using \\w+\\(\\) in preemptible)",
                    ""),
            rule(LOCKDEP, "while atomic", "BUG: scheduling while atomic", "scheduling while atomic"),
            rule(
                    LOCKDEP,
                    "BUG: ",
                    "BUG: ((?:spin|rw)lock (?:bad magic|recursion|cpu recursion|trylock failure|wrong owner|wrong CPU|already unlocked))",
                    ""),
            rule(WARNING, "UBSAN: ", "UBSAN: ([\\w -]+?) in " + FILE, "UBSAN"));

    private static final List<FaultRule> CRASHES = List.of(
            rule(HANG, "guest hung", "BUG: guest hung:? *(.*)", "guest"),
            rule(HANG, "soft lockup", "BUG: soft lockup", "soft lockup"),
            new FaultRule(
                    Kind.INCOMPLETE,
                    Tier.LAST,
                    "run is incomplete",
                    "^kvm-sim: ([a-z ]+), so the run is incomplete",
                    ""),
            rule(HANG, " LOCKUP", "(?:[Hh]ard|Watchdog detected) LOCKUP", "hard lockup"),
            rule(HANG, "lockup", "BUG: (workqueue|spinlock) lockup", "lockup"),
            rule(HANG, "non-responsive CSD", "(?:Detected|Continued) non-responsive CSD lock", "CSD lock"),
            rule(
                    HANG,
                    "for more than",
                    "INFO: task .*(?:blocked|can't die|stuck|waiting|hung).{0,40}for more than",
                    "blocked task"),
            rule(HANG, "INFO: task ", "INFO: task .* blocked on an? ", HEADLESS),
            rule(HANG, "hung_task_timeout", "hung_task_timeout_secs\" disables this", HEADLESS),
            rule(OOPS, "Oops: ", "Oops: ((?:[a-z]\\w*\\.)+[A-Z][\\w$]*)", ""),
            rule(OOPS, "NULL pointer", "(?:BUG: |[Uu]nable to handle ).*NULL pointer", "NULL pointer"),
            rule(OOPS, "nable to handle", "[Uu]nable to handle (?:kernel|page fault|paging)", "bad address"),
            rule(OOPS, "general protection", "general protection fault[:,]", "general protection fault"),
            rule(OOPS, "guard page was hit", "BUG: (?:\\S+ )?stack guard page was hit", "stack overflow"),
            rule(OOPS, "kernel BUG at", "kernel BUG at " + FILE, "BUG"),
            rule(OUT_OF_MEMORY, "oom-killer", "invoked oom-killer", "oom-killer"),
            rule(
                    OUT_OF_MEMORY,
                    "ut of memory",
                    "Out of memory(?:: [Kk]ill| and no killable| \\(oom_kill)",
                    "oom-killer"),
            rule(OUT_OF_MEMORY, "ut of memory", "!!! ?(?:\\w+: )?[Oo]ut of memory", "test setup"),
            rule(OOPS, "Oops", "\\bOops(?:: \\d\\p{XDigit}*\\b|: .*sig: \\d|.*\\[#\\d| - [A-Za-z])", "oops"),
            rule(OOPS, "[#1]", "^(invalid opcode|divide error|double fault|stack segment|Internal error|int3)", ""),
            rule(OOPS, "[#1]", "^([A-Za-z][A-Za-z -]{2,40}): \\p{XDigit}{4} (?:ilc:\\d )?\\[#1\\]", ""),
            vague(OOPS, "Kernel panic", "(?<!end )Kernel panic - not syncing:? *([^:.!]*)", "panic"));

    /** What is left of the patterns that Linux's console-badness.sh looks for. */
    private static final List<FaultRule> LEFTOVERS = List.of(
            rule(WARNING, "Badness", "Badness (?:in " + FUNCTION + " )?(?:at " + FILE + ")?", "badness"),
            vague(WARNING, "BUG", "(?<![A-Za-z])BUG(?![A-Za-z]|_(?!ON)).*", null),
            vague(WARNING, "WARNING:", "WARNING:.*", null),
            vague(WARNING, "Warn", "Warn.*", null),
            echo(TEST_FAILURE, "!!!", "!!!", "flagged"),
            echo(TEST_FAILURE, "FAILURE", "\\bFAILURE\\b", "flagged"),
            echo(WARNING, "Call Trace:", "Call Trace:", CALL_TRACE),
            echo(WARNING, "Call trace:", "Call trace:", CALL_TRACE),
            echo(WARNING, "===========", "^=+$", "ruler"));

    static final List<FaultRule> ALL = Stream.of(
                    List.of(ORACLE), DELIBERATE, WARN_SITES, RCU, CHECKERS, CRASHES, LEFTOVERS)
            .flatMap(List::stream)
            .toList();

    /** Lines that look alarming and are not. */
    static final List<String> HARMLESS = List.of(
            "unable to open an initial console",
            "Failed to add ttynull console",
            "this is a DEBUG kernel",
            "NOHZ tick-stop error",
            "No segments recorded",
            ".java:", // A frame of the model, whose class may be called StallWarnings.
            "ommand line: ");

    /** What a healthy kernel prints at each boot: about its firmware, its CPUs' vulnerabilities, how it was built. */
    private static final List<String> ADVISORIES = List.of(
            "!!! built as module",
            "deprecated",
            "ACPI Warning",
            "ACPI BIOS Warning",
            "[Firmware Warn]",
            "BIOS BUG",
            "Spectre V",
            "RETBleed: ",
            "Speculative Return Stack Overflow: ",
            "mitigation",
            "hw-vuln");

    private FaultRules() {}

    static boolean isAdvisory(String message) {
        return ADVISORIES.stream().anyMatch(message::contains);
    }

    /** What a warning's place in the source or its words say of its cause, where they say anything. */
    static @Nullable FaultRule causeOfWarning(String file, String function, String message) {
        if (file.equals("debugobjects.c") && !message.contains("ODEBUG: ")) {
            return rule(DEBUG_OBJECTS, "", "", "object");
        }
        if (file.equals("lockdep.c") || message.contains("DEBUG_LOCKS_WARN_ON")) {
            return rule(LOCKDEP, "", "", function);
        }
        if (function.matches("lock_torture_(writer|reader)") && !message.contains("acquisition took")) {
            return rule(Kind.LOCK_EXCLUSION, "", "", "two holders");
        }
        // The messages below are from checks in the glue of --linux.
        if (message.contains("has returned before an earlier reader")) {
            return rule(TOO_SHORT_GP, "", "", "during the boot");
        }
        if (message.contains("did not wait for its first reader")) {
            return rule(TOO_SHORT_GP, "", "", "new srcu_struct");
        }
        boolean ofBarrier = function.equals("rcu_torture_barrier") || message.contains("srcu_barrier() did not wait");
        return ofBarrier ? rule(BARRIER, "", "", "returned early") : null;
    }

    private static FaultRule rule(Kind kind, String keyword, String regex, String cause) {
        return new FaultRule(kind, Tier.SPECIFIC, keyword, regex, cause);
    }

    /** With no {@code cause}, the line's own words are the signature. */
    private static FaultRule vague(Kind kind, String keyword, String regex, @Nullable String cause) {
        return new FaultRule(
                kind, Tier.VAGUE, keyword, cause == null ? "(" + regex + ")" : regex, requireNonNullElse(cause, ""));
    }

    private static FaultRule echo(Kind kind, String keyword, String regex, String cause) {
        return new FaultRule(kind, Tier.ECHO, keyword, regex, cause);
    }
}

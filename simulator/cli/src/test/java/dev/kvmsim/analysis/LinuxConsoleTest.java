package dev.kvmsim.analysis;

import static dev.kvmsim.analysis.Logs.PIPE;
import static dev.kvmsim.analysis.Logs.START;
import static dev.kvmsim.analysis.Logs.analyse;
import static dev.kvmsim.analysis.Logs.counters;
import static dev.kvmsim.analysis.Logs.end;
import static dev.kvmsim.analysis.Logs.kinds;
import static dev.kvmsim.analysis.Logs.stamped;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the simulator prints when it runs Linux's own C. */
class LinuxConsoleTest {
    private static final String LACK =
            "rcu_core() calls frobnicate(), which kvm-sim lacks; see BUG_ON and WARNING: notes";

    @Test
    void aGuestThatCannotGoOnIsAnErrorWithItsReason() {
        for (String log : List.of(
                stamped("kvm-sim: cannot go on: " + LACK),
                stamped(
                        START,
                        counters(100),
                        PIPE,
                        "kvm-sim: cannot go on: " + LACK,
                        "Call Trace:",
                        " rcu_core kernel/rcu/tree.c:9"))) {
            Analysis analysis = analyse(log);
            assertThat(analysis.verdict()).isEqualTo(Verdict.ERROR);
            assertThat(analysis.error()).isEqualTo(LACK);
            assertThat(analysis.failures()).isEmpty();
        }
    }

    @Test
    void aFailureBeforeItGaveUpIsKept() {
        Analysis analysis = analyse(stamped(START, Logs.ORACLE, "kvm-sim: cannot go on: " + LACK));
        assertThat(analysis.verdict()).isEqualTo(Verdict.ERROR);
        assertThat(kinds(analysis)).containsExactly("too-short-gp");
    }

    @Test
    void theNamesInACallTraceAreNoFindings() {
        Analysis analysis = analyse(stamped(
                START,
                counters(100),
                PIPE,
                " print_cpu_stall kernel/rcu/tree_stall.h:658 [inline]",
                " __warn kvm-sim/glue/panic.c:12",
                " __BUG_ON include/asm-generic/BUG.h:3 [inline]",
                " Warn_once kernel/rcu/FAILURE.c:4",
                "RIP: Oops_BUG kernel/rcu/tree.c:5",
                counters(250),
                PIPE,
                end("SUCCESS")));
        assertThat(analysis.failures()).isEmpty();
        assertThat(analysis.verdict()).isEqualTo(Verdict.PASS);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            BUG: kernel NULL pointer dereference, address: 00000004      | oops
            BUG: unable to handle page fault for address: 6b6b6b6b       | oops
            BUG: TASK stack guard page was hit at 00a01ffc               | oops
            kernel BUG at kernel/rcu/tree.c:123!                         | oops
            watchdog: BUG: soft lockup - CPU#1 stuck for 22s! [rcuc/1:9] | hang
            """)
    void aCrashNamesItsLineOfC(String report, String kind) {
        Failure first = analyse(stamped(START, report, "RIP: rcu_core kernel/rcu/tree.c:123", "Call Trace:"))
                .failures()
                .getFirst();
        assertThat(first.kind()).isEqualTo(kind);
        assertThat(first.message()).isEqualTo(report + " (in rcu_core kernel/rcu/tree.c:123)");
    }
}

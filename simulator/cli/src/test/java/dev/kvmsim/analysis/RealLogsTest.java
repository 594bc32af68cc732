package dev.kvmsim.analysis;

import static dev.kvmsim.analysis.Logs.PIPE;
import static dev.kvmsim.analysis.Logs.START;
import static dev.kvmsim.analysis.Logs.analyse;
import static dev.kvmsim.analysis.Logs.counters;
import static dev.kvmsim.analysis.Logs.end;
import static dev.kvmsim.analysis.Logs.kinds;
import static dev.kvmsim.analysis.Logs.passing;
import static dev.kvmsim.analysis.Logs.signatures;
import static dev.kvmsim.analysis.Logs.stamped;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Logs as boards, journals and mails have them, where much is not the test's. */
class RealLogsTest {
    private static String atOnce(String... messages) {
        return "[ 1.0] " + String.join("\n[ 1.0] ", messages) + "\n";
    }

    private static List<String> notes(Analysis analysis) {
        return analysis.notes().stream().map(Note::kind).toList();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "BUG_REPORT_URL=x",
                "mountd: WARNING: no exports",
                " * Warning: skew",
                "BUG! disk is slow",
                "FAILURE: unit x",
                "done!!!",
                "Oops: no environment",
                "sort: Out of memory: sorry",
                "+ grep 'BUG: soft lockup' log"
            })
    void textWithNoTimestampFailsNothingWhereverItStands(String text) {
        List<String> lines = passing().lines().toList();
        for (int at = 0; at <= lines.size(); at++) {
            String log = String.join("\n", lines.subList(0, at)) + "\n" + text + "\n"
                    + String.join("\n", lines.subList(at, lines.size()));
            assertThat(analyse(log).verdict()).as(log).isEqualTo(Verdict.PASS);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "wifi 0000:02: Warning: old firmware",
                "pmic: WARNING: no regulator",
                "codec: probe failed!!!",
                "Warning! load a before b"
            })
    void aDriversNoticeIsANote(String notice) {
        Analysis analysis = analyse(stamped(START, notice, counters(5), end("SUCCESS")));
        assertThat(analysis.verdict()).isEqualTo(Verdict.PASS);
        assertThat(notes(analysis)).containsExactly("advisory");
    }

    @Test
    void aNoticeCountsWithACallTraceOrIfItIsAboutRcu() {
        assertThat(analyse(atOnce(
                                "pmic: WARNING: no regulator",
                                "CPU: 0 PID: 1",
                                "Call Trace:",
                                " probe+0x1/0x2",
                                START,
                                end("SUCCESS")))
                        .failures())
                .singleElement()
                .satisfies(failure -> assertThat(failure.message()).contains("pmic"))
                .satisfies(failure -> assertThat(failure.evidence()).hasSize(4));
        assertThat(kinds(analyse(stamped("rcu: Warning: odd tree", START, end("SUCCESS")))))
                .containsExactly("warning");
    }

    @Test
    void aBugCountsWheneverTheKernelPrintsIt() {
        assertThat(kinds(analyse(stamped("BUG kmalloc-64 (Not tainted): Poison overwritten") + passing())))
                .containsExactly("warning");
        assertThat(kinds(analyse("Mar  3 10:02:00 box BUG: Bad page state\n" + passing())))
                .containsExactly("warning");
    }

    @Test
    void aBareWarningCountsOnlyOnceTheTestHasBegun() {
        assertThat(kinds(analyse(stamped("WARNING: slow clock", START, end("SUCCESS")))))
                .isEmpty();
        assertThat(kinds(analyse(stamped(START, "WARNING: slow clock", end("SUCCESS")))))
                .containsExactly("warning");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aLogWithItsNewestLineFirstIsReadFromItsEnd(boolean timed) {
        String reversed = String.join("\n", Logs.failing().lines().toList().reversed());
        Analysis analysis =
                analyse(timed ? reversed : reversed.replaceAll("(?m)^\\[.*?] ", "Jan  5 01:02:03 box kernel: "));
        assertThat(kinds(analysis)).containsExactly("too-short-gp");
        assertThat(analysis.failures().getFirst().evidence())
                .anyMatch(shown -> shown.line() == 2 && shown.text().contains("!!!"));
        assertThat(notes(analysis)).contains("newest-first");
    }

    @Test
    void manyBootsInOneLogAreNotTakenForThat() {
        assertThat(notes(analyse(passing().repeat(4)))).doesNotContain("newest-first");
        assertThat(notes(analyse(passing().replaceAll("(?m)^\\[.*?] ", "").repeat(4))))
                .doesNotContain("newest-first");
    }

    @Test
    void anotherRunsQuotedLinesLendNoCounter() {
        Analysis analysis = analyse("TREE03 ------- 9 GPs n_max_cbs: 4242\n> [ 900.0] " + counters(9_000)
                + "\n> [ 900.1] " + Logs.BAD_PIPE + "\n\n" + passing());
        assertThat(analysis.verdict()).isEqualTo(Verdict.PASS);
        assertThat(analysis.tests())
                .singleElement()
                .satisfies(test ->
                        assertThat(test.counters()).containsEntry("ver", 250L).doesNotContainKey("n_max_cbs"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "INFO: task sync:9 blocked in I/O wait for more than 245 seconds.",
                "INFO: task sync:9 can't die for more than 143 seconds.",
                "INFO: task sync:9 is blocked on a mutex likely owned by task cp:4.",
                "INFO: task sync:9 <writer> blocked on an rw-semaphore likely owned by task cp:4 <reader>",
                "watchdog: CPU 8 Hard LOCKUP"
            })
    void eachWordingOfAHangIsOne(String message) {
        assertThat(kinds(analyse(stamped(START, message, end("SUCCESS"))))).containsExactly("hang");
    }

    @Test
    void scftorturesCountMustRiseUntilItsLastReport() {
        String log = stamped(
                "scftorture: --- Start of test: verbose=1",
                "scftorture: !!! built as module, weight_resched ignored",
                "scftorture:  scf_invoked_count ver: 7 resched: 0",
                "scftorture:  scf_invoked_count %s: 7 resched: 0",
                "scftorture: --- End of test: SUCCESS: verbose=1");
        assertThat(kinds(analyse(log.formatted("ver")))).containsExactly("gp-hang");
        assertThat(analyse(log.formatted("VER")).verdict()).isEqualTo(Verdict.PASS);
    }

    @Test
    void suspiciousRcuUsageIsToldApartByItsPlace() {
        String report = atOnce(
                "WARNING: suspicious RCU usage",
                "mm/%s.c:7 RCU-list traversed in non-reader section!!",
                "Call Trace:",
                " lockdep_rcu_suspicious+0x1/0x2",
                " %s+0x1/0x2");
        Analysis analysis = analyse(
                report.formatted("a", "f").repeat(50) + report.formatted("a", "g") + report.formatted("b", "f"));
        assertThat(signatures(analysis)).hasSize(3).doesNotHaveDuplicates();
        assertThat(analysis.failures().getFirst().count()).isEqualTo(50);
        assertThat(analysis.failures().getLast().message()).contains("mm/b.c:7");
    }

    @Test
    void aStallThatWasAskedForAndNeverSeenWeakensThePass() {
        assertThat(notes(analyse(stamped(START + " stall_cpu=22", counters(9), PIPE, end("SUCCESS")))))
                .containsExactly("weak-no-stall");
        assertThat(notes(analyse(stamped(START + " stall_cpu=22", Logs.STALL, counters(9), PIPE, end("SUCCESS")))))
                .isEmpty();
    }

    @Test
    void aCappedFloodSaysSo() {
        String flood = "rcu_torture_fwd_prog_cr Duration 9 n_launders: 1 n_max_cbs: 30000 gps 4 #online 2";
        assertThat(notes(analyse(stamped(START, flood + " (capped)", counters(9), end("SUCCESS")))))
                .containsExactly("capped");
        assertThat(notes(analyse(stamped(START, flood, counters(9), end("SUCCESS")))))
                .isEmpty();
    }
}

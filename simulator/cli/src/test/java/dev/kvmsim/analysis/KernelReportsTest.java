package dev.kvmsim.analysis;

import static dev.kvmsim.analysis.Logs.ORACLE;
import static dev.kvmsim.analysis.Logs.STALL;
import static dev.kvmsim.analysis.Logs.START;
import static dev.kvmsim.analysis.Logs.analyse;
import static dev.kvmsim.analysis.Logs.end;
import static dev.kvmsim.analysis.Logs.kinds;
import static dev.kvmsim.analysis.Logs.passing;
import static dev.kvmsim.analysis.Logs.signatures;
import static dev.kvmsim.analysis.Logs.stamped;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KernelReportsTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            stall:RCU | INFO: RCU detected CPU 3 stall (t=2500 jiffies)
            stall:RCU | INFO: RCU detected CPU stalls: 1 2 (detected by 0, t=2502 jiffies)
            stall:rcu_sched | INFO: rcu_sched_state detected stall on CPU 4 (t=15000 jiffies)
            stall:rcu_bh | INFO: rcu_bh_state detected stalls on CPUs/tasks: { 1 6 } (detected by 2, 2502 jiffies)
            stall:rcu_sched | INFO: rcu_sched self-detected stall on CPU { 1}  (t=2100 jiffies g=7 c=6 q=0)
            stall:rcu_preempt | rcu: INFO: rcu_preempt detected stalls on CPUs/tasks:
            stall:rcu_preempt | rcu: INFO: rcu_preempt detected stall, but suppressed full report due to a stuck CSD-lock.
            stall:expedited:rcu_sched | rcu: INFO: rcu_sched detected expedited stalls on CPUs/tasks: { P9 } 6 jiffies s: 5
            stall:rcu_tasks_trace | INFO: rcu_tasks_trace detected stalls? (Late IPI?)
            stall:ended before the dump | INFO: Stall ended before state dump start
            stall:first line missing | rcu: (detected by 1, t=6502 jiffies, g=881, q=12 ncpus=2)
            kthread-starved:rcu_sched | rcu: rcu_sched kthread starved for 900 jiffies! g5 f0x0 RCU_GP_WAIT_FQS(5)
            kthread-starved:timer:rcu_sched | rcu: rcu_sched kthread timer wakeup didn't happen for 900 jiffies! g5
            writer-stall:no update | ??? Writer stall state 8 g11 c10 f0x0
            too-short-gp:polled cookie | rcu_torture_one_read: Cookie check 2 failed RTWS_SYNC(15) 40->48
            lockdep:circular locking | [ INFO: possible circular locking dependency detected ]
            lockdep:recursive locking | WARNING: possible recursive locking detected
            lockdep:suspicious RCU usage | [ INFO: suspicious rcu_dereference_check() usage. ]
            lockdep:HARDIRQ-safe -> HARDIRQ-unsafe | WARNING: HARDIRQ-safe -> HARDIRQ-unsafe lock order detected
            lockdep:invalid wait context | [ BUG: Invalid wait context ]
            lockdep:bad unlock balance | WARNING: bad unlock balance detected!
            lockdep:sleep in atomic context:mutex.c | BUG: sleeping function called from invalid context at kernel/locking/mutex.c:5
            kasan:use-after-free:peek | BUG: KASAN: use-after-free in peek.isra.0+0x11/0x40 [toy]
            kcsan:get:put | BUG: KCSAN: data-race in put / get
            kcsan:get:put | BUG: KCSAN: data-race in get+0x1/0x20 / put+0x4/0x30
            debug-objects:object:timer_list | ODEBUG: free active (active state 0) object type: timer_list hint: tick+0x0/0x9
            hang:soft lockup | watchdog: BUG: soft lockup - CPU#3 stuck for 22s! [spinner:81]
            hang:blocked task | INFO: task kworker/1:2:77 blocked for more than 120 seconds.
            hang:guest:every task is blocked after N s | BUG: guest hung: every task is blocked after 12.5 s
            oops:java.lang.IllegalStateException | Oops: java.lang.IllegalStateException: NULL pointer 17
            oops:NULL pointer | BUG: kernel NULL pointer dereference, address: 0000000000000008
            oops:BUG:slub.c | kernel BUG at mm/slub.c:300!
            oops:panic:Attempted to kill init | Kernel panic - not syncing: Attempted to kill init! exitcode=0x9
            out-of-memory:oom-killer | init invoked oom-killer: gfp_mask=0xcc0, order=0
            warning:tree.c:rcu_do_batch | WARNING: at kernel/rcu/tree.c:99 rcu_do_batch+0x1/0x2()
            warning:tree.c:rcu_do_batch | WARNING: CPU: 2 PID: 9 at /src/kernel/rcu/tree.c:2000 rcu_do_batch.cold+0x1/0x2
            warning:tree.c:rcu_do_batch | WARNING: kernel/rcu/tree.c:2600 at rcu_do_batch+0x1/0x2, CPU#2: rcuc/2/31
            warning:Node.java:Node.report | WARNING: CPU: 1 PID: 42 at Node.java:123 Node.report
            warning:badness:bh_enable:softirq.c | Badness in bh_enable at kernel/softirq.c:140
            warning:call trace | Call Trace:
            lockdep:suspicious RCU usage | [ ERR: suspicious RCU usage.  ]
            lockdep:first line missing | kworker/1:0/17 is trying to acquire lock:
            kasan:use after free:peek | BUG: KASan: use after free in peek+0x11/0x40 at addr ffff8800
            kasan:first line missing | The buggy address belongs to the object at ffff888001234500
            kcsan:first line missing | write (marked) to 0xffffffff81234560 of 8 bytes by task 9 on cpu 1:
            hang:CSD lock | csd: Detected non-responsive CSD lock (#1) on CPU#2, waiting 5000000123 ns for CPU#03
            oops:stack overflow | BUG: TASK stack guard page was hit at ffffc90000a0bff8
            oops:illegal operation | illegal operation: 0001 ilc:1 [#1] SMP
            novel:oracle:a rule was broken | WARNING: CPU: 1 PID: 42 at oracle: novel: a rule was broken
            """)
    void eachWordingHasItsSignature(String signature, String message) {
        assertThat(signatures(analyse(message))).containsExactly(signature);
        assertThat(signatures(analyse(stamped(START, message, end("SUCCESS"))))).containsExactly(signature);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Warning: unable to open an initial console.",
                "** This means that this is a DEBUG kernel and it is     **",
                "Kernel command line: panic_on_warn=1 note=BUG",
                "rcu: RCU calculated value of scheduler-enlistment delay is 100 jiffies.",
                "rcu: \tRCU CPU stall warnings timeout set to 60 (rcu_cpu_stall_timeout).",
                "rcu-torture: rcu_torture_read_exit: Start of test",
                "rcu-torture:torture_onoff task: offline 1 failed (-EBUSY forgiven during boot): errno -16",
                "kasan: KernelAddressSanitizer initialized",
                "systemd[1]: toy.service: Main process exited, status=1/FAILURE",
                "RETBleed: WARNING: Spectre v2 mitigation leaves CPU vulnerable to RETBleed attacks",
                "ACPI Warning: SystemIO range 0x428-0x42F conflicts with OpRegion 0x400-0x47F",
                "ODEBUG: selftest passed"
            })
    void alarmingButHarmlessLinesPass(String message) {
        assertThat(analyse(stamped(START, message, end("SUCCESS"))).verdict()).isEqualTo(Verdict.PASS);
    }

    @Test
    void otherProgramsInSyslogAreNotTheKernel() {
        String log = "Jun  4 10:00:01 box mailer: WARNING: queue is long\n" + passing() + "===============\n";
        assertThat(analyse(log).verdict()).isEqualTo(Verdict.PASS);
    }

    @Test
    void proseAroundAStampedLogIsNotedAndNotCounted() {
        Analysis analysis = analyse("The WARNING: is gone.\n\n" + passing() + "\nThanks!!!\n");
        assertThat(analysis.verdict()).isEqualTo(Verdict.PASS);
        assertThat(analysis.notes()).extracting(Note::kind).containsExactly("not-the-kernel", "not-the-kernel");
        assertThat(kinds(analyse(START + "\nWARNING: odd\n" + end("SUCCESS")))).containsExactly("warning");
    }

    @Test
    void proseHidesNoFailure() {
        String prose = "\nWarning, see below\n";
        assertThat(kinds(analyse(prose + stamped("Call Trace:") + passing()))).containsExactly("warning");
        assertThat(kinds(analyse(prose + stamped(START, "WARNING: see below", end("SUCCESS")))))
                .containsExactly("warning");
        assertThat(kinds(analyse(stamped(START, Logs.counters(9)) + prose + stamped(end("FAILURE")))))
                .containsExactly("test-failure");
    }

    @Test
    void bodyOfAReportWithItsFirstLineIsNoSecondFailure() {
        assertThat(signatures(analyse(stamped(
                        "WARNING: possible recursive locking detected",
                        "a/1 is trying to acquire lock:",
                        " *** DEADLOCK ***"))))
                .containsExactly("lockdep:recursive locking");
    }

    @Test
    void cpuThatNeverComesUpFailsOnlyATestThatDidNotEnd() {
        String lost = "CPU3: failed to come online";
        assertThat(kinds(analyse(stamped(START, lost)))).containsExactly("hotplug", "incomplete");
        assertThat(kinds(analyse(stamped(lost, START, end("SUCCESS"))))).isEmpty();
    }

    @Test
    void firstRcutortureEndsWithoutAnOutcome() {
        String log = "rcutorture: --- Start of test: nreaders=2\n%s\nrcutorture: --- End of test\n";
        assertThat(analyse(log.formatted(Logs.PIPE)).verdict()).isEqualTo(Verdict.PASS);
        assertThat(kinds(analyse(log.formatted(Logs.BAD_PIPE)))).containsExactly("too-short-gp");
    }

    @Test
    void narrowWrapIsJoinedWhereTheMessageIsUnfinished() {
        assertThat(signatures(analyse("> [ 9.5] INFO: rcu_sched detected\n> stalls on CPUs/tasks:\n")))
                .containsExactly("stall:rcu_sched");
    }

    @ParameterizedTest
    @CsvSource({
        "a wait during the boot has returned before an earlier reader, too-short-gp",
        "a new srcu_struct did not wait for its first reader, too-short-gp",
        "srcu_barrier() did not wait for a callback, barrier"
    })
    void aCheckInTheGlueHasTheKindOfWhatItFound(String message, String kind) {
        Analysis analysis = analyse("------------[ cut here ]------------\n" + message
                + "\nWARNING: CPU: 0 PID: 1 at kvm-sim/glue/early.c:74 check\n");
        assertThat(kinds(analysis)).containsExactly(kind, "warning");
    }

    @Test
    void causeRanksAboveItsWarningAndThePanicBelowBoth() {
        Analysis analysis = analyse("""
                ------------[ cut here ]------------
                barrier_cbs_invoked = 3, n_barrier_cbs = 4
                WARNING: CPU: 0 PID: 7 at kernel/rcu/rcutorture.c:10 rcu_torture_barrier+0x1/0x2
                RAX: 0000000000000000 RBX: 0000000000000001
                Call Trace:
                 kthread+0x1/0x2
                ---[ end trace 0 ]---
                eth0: link up
                Kernel panic - not syncing: panic_on_warn set ...
                """);
        assertThat(kinds(analysis)).containsExactly("barrier", "warning", "oops");
        assertThat(analysis.failures().getFirst().evidence())
                .extracting(Evidence::line)
                .containsExactly(1L, 2L, 3L, 5L, 6L, 7L);
    }

    @Test
    void oracleRanksFirstWithItsDetailsAndExplainsAnEarlyEnd() {
        Analysis analysis = analyse(
                stamped(START, "BUG: KASAN: use-after-free in f+0x1/0x2", ORACLE, "oracle: reader 7 began at 1.5"));
        assertThat(kinds(analysis)).containsExactly("too-short-gp", "kasan");
        Failure first = analysis.failures().getFirst();
        assertThat(first.message()).isEqualTo("a reader outlasted a grace period");
        assertThat(first.time()).isEqualTo(3.25);
        assertThat(first.evidence().getLast().text()).endsWith("reader 7 began at 1.5");
    }

    @Test
    void repeatsAreCountedUnderOneSignatureWhicheverCpuNoticed() {
        Analysis analysis = analyse(stamped(
                "rcu: INFO: rcu_sched self-detected stall on CPU",
                "rcu: (t=5250 jiffies g=5 q=1)",
                "rcu: INFO: rcu_sched detected stalls on CPUs/tasks:"));
        assertThat(analysis.failures())
                .singleElement()
                .extracting(Failure::count)
                .isEqualTo(2L);
    }

    @Test
    void duplicateCallbackIsExcusedOnlyWhileTheTestAsksForIt() {
        String begin = "rcutorture: WARN: Duplicate call_srcu() test starting.";
        String finish = "rcutorture: WARN: Duplicate call_srcu() test complete.";
        String duplicate = "ODEBUG: activate active (active state 1) object: 1 object type: rcu_head hint: 0x0";
        assertThat(kinds(analyse(stamped(START, begin, duplicate, finish, end("SUCCESS")))))
                .isEmpty();
        assertThat(kinds(analyse(stamped(START, begin, finish, duplicate, end("SUCCESS")))))
                .containsExactly("debug-objects");
    }

    @Test
    void framesAndOracleDetailsAreOnlyEvidence() {
        String log = ORACLE
                + "\noracle: no CPU detected stalls on it!!!\nCall Trace:\n StallWarnings.check StallWarnings.java:9\n";
        assertThat(analyse(log).failures())
                .singleElement()
                .satisfies(failure -> assertThat(failure.evidence()).hasSize(4));
    }

    @Test
    void oneCrashIsOneFailure() {
        assertThat(signatures(
                        analyse("BUG: unable to handle page fault for address: 10\n#PF: read\nOops: 0000 [#1] SMP\n")))
                .containsExactly("oops:bad address");
    }

    @Test
    void floodOfWarningsCannotCrowdOutALaterCause() {
        String flood = IntStream.range(0, 500)
                .mapToObj(i -> "WARNING: CPU: 0 PID: 1 at a.c:1 f" + i + "+0x1/0x2\n")
                .collect(Collectors.joining());
        Analysis analysis = analyse(flood + STALL);
        assertThat(kinds(analysis)).hasSize(41).startsWith("stall");
        assertThat(analysis.notes())
                .singleElement()
                .extracting(Note::message)
                .asString()
                .startsWith("460 more");
    }
}

package dev.kvmsim.command;

import static dev.kvmsim.command.Output.kvmSim;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import dev.kvmsim.linux.build.TestKernels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Unmodified Linux passes, and Linux with a mistake in it does not. */
@Tag("long")
@Timeout(600)
class LinuxVerdictsTest {
    private static final Path BUGS = Path.of(System.getProperty("linux.bugs", "../../../shared/linux-bugs"));

    @TempDir
    Path directory;

    private LinuxCommand run(String scenario, String... more) throws IOException {
        return LinuxCommand.of(directory, TestKernels.source(), "run", scenario, more);
    }

    @ParameterizedTest
    @ValueSource(strings = {"TREE01", "TREE02", "TASKS01", "SRCU-N", "SRCU-P"})
    void aCleanScenarioPassesOnEveryMachineWithHotplug(String scenario) throws IOException {
        for (String machine : List.of("arm64", "x86", "sc")) {
            LinuxCommand run = run(scenario, "--duration", "40s", "--machine", machine);
            assertThat(run.output().status()).as(run.output().err()).isZero();
            assertThat(run.output()
                            .json()
                            .at("/runs/0/tests/0/counters/offlines")
                            .asInt())
                    .isPositive();
        }
    }

    /** The floors are the rates of Linux 6.12 under QEMU. */
    @ParameterizedTest
    @CsvSource({"TREE01, 8.6, 14.1", "TASKS01, 3.1, 1.9", "SRCU-N, 58.2, 17.3"})
    void aSimulatedSecondHoldsAtLeastTheRealKernelsWork(String scenario, double updates, double overlapped)
            throws IOException {
        int seconds = 120;
        JsonNode test =
                run(scenario, "--duration", seconds + "s").output().json().at("/runs/0/tests/0");
        assertThat(test.at("/counters/ver").asDouble() / seconds).isGreaterThanOrEqualTo(updates);
        assertThat(test.at("/readerPipe/0").asDouble() / seconds).isGreaterThanOrEqualTo(2_000);
        assertThat(test.at("/readerPipe/1").asDouble() / seconds).isGreaterThanOrEqualTo(overlapped);
    }

    @Test
    void theSameSeedGivesTheSameBytes() throws IOException {
        assertThat(run("TREE01", "--duration", "5s").console())
                .isEqualTo(run("TREE01", "--duration", "5s").console());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aStartedCookieIsLeftWithNoGracePeriodOnlyAsLinuxIs(boolean asItIs) throws IOException {
        String overlaps = "--bootargs=rcutorture.gp_poll=1 rcutorture.gp_exp=1 kvmsim.longest_burst=5ms"
                + " rcutorture.n_barrier_cbs=0 rcutorture.read_exit_burst=0 rcutorture.stutter=0 nr_cpus=4";
        LinuxCommand run = run("TREE01", "--duration=30s", overlaps, "--linux-as-is=" + asItIs);
        assertThat(run.failures()).isEqualTo(asItIs ? List.of("gp-hang") : List.of());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aTasksBarrierHangsOnlyAsLinuxIs(boolean asItIs) throws IOException {
        String console = run(
                        "TASKS01",
                        "--duration=12s",
                        "--glue=src/test/c/tasks_barrier.c",
                        "--bootargs=rcutorture.torture_type=rcu rcupdate.rcu_task_enqueue_lim=4",
                        "--linux-as-is=" + asItIs)
                .console();
        assertThat(console).contains("tasks_barrier: called");
        assertThat(console.contains("tasks_barrier: returned")).isNotEqualTo(asItIs);
    }

    @Test
    void aListOfTicklessCpusIsCutToThoseThatTheGuestHas() throws IOException {
        assertThat(run("TREE04", "--duration=1s", "--bootargs=nr_cpus=3").console())
                .contains("Full dynticks CPUs: 1-2.");
    }

    @Test
    void aStallIsReportedByTheCWithItsDumps() throws IOException {
        LinuxCommand run = run(
                "TREE01",
                "--duration",
                "12s",
                "--bootargs",
                "rcutorture.stall_cpu=6 rcutorture.stall_cpu_holdoff=1 rcupdate.rcu_cpu_stall_timeout=3");
        assertThat(run.console())
                .containsPattern("INFO: rcu_preempt (self-)?detected stall")
                .containsPattern("Call Trace:[^$]*kernel/rcu/tree_stall\\.h:\\d+");
    }

    @ParameterizedTest
    @CsvSource({
        "seq-snap-too-early, TREE02",
        "fqs-always-idle, TREE02",
        "preempted-reader-ignored, TREE02",
        "stale-qs-counts, TREE02",
        "tasks-preempt-is-qs, TASKS01",
        "srcu-single-scan, SRCU-P",
        "srcu-lock-no-barrier, SRCU-N"
    })
    void aHuntFindsAMistakeAndTheFindReplays(String bug, String scenario) throws Exception {
        LinuxCommand hunt = LinuxCommand.of(
                directory, TestKernels.source(), "hunt", scenario, patch(bug), "--no-shrink", "--budget", "5m");
        assertThat(hunt.failures()).isNotEmpty().first().isIn("too-short-gp", "barrier");
        assertThat(kvmSim("replay", hunt.run().toString()).out())
                .contains("the same as recorded", "FAIL " + hunt.failures().getFirst());
    }

    @Test
    void aMissingBarrierDoesNoHarmWithoutReordering() throws Exception {

        LinuxCommand hunt = LinuxCommand.of(
                directory,
                TestKernels.source(),
                "hunt",
                "SRCU-N",
                patch("srcu-lock-no-barrier"),
                "--machine",
                "sc",
                "--budget",
                "15s");
        assertThat(hunt.output().status()).as(hunt.output().err()).isZero();
    }

    private static String patch(String bug) {
        Path patch = BUGS.resolve(bug + ".patch");
        assumeTrue(Files.exists(patch), patch + " is absent");
        return "--patch=" + patch;
    }
}

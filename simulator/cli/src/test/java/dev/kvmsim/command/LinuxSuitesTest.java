package dev.kvmsim.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.linux.build.TestKernels;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The tree's locks, and its own torture modules. */
@Tag("long")
@Timeout(600)
class LinuxSuitesTest {
    @TempDir
    Path directory;

    private LinuxCommand run(String scenario, String... more) throws IOException {
        return LinuxCommand.of(directory, TestKernels.source(), "run", scenario, more);
    }

    /** These share one configuration. */
    @ParameterizedTest
    @ValueSource(strings = {"LOCK02", "LOCK03", "LOCK04", "LOCK05", "LOCK06", "LOCK07", "LOCK08", "LOCK09"})
    void eachOfLinuxsLocksExcludes(String scenario) throws IOException {
        LinuxCommand run = run(scenario, "--torture=lock", "--duration=5s");
        assertThat(run.output().status()).as(run.output().err()).isZero();
        assertThat(run.console()).containsPattern("Writes:  Total: [1-9]\\d{3}");
    }

    @Test
    void wwMutexesSpinInADeadlockOnlyAsLinuxIs() throws IOException {
        String glue = "--glue=src/test/c/ww_spin.c";
        assertThat(run("LOCK02", "--torture=lock", "--duration=1s", "--machine=sc", glue, "--linux-as-is")
                        .console())
                .containsPattern("(osq_lock|mutex_spin_on_owner) kernel")
                .doesNotContain("ww_spin: done");
        assertThat(run("LOCK02", "--torture=lock", "--duration=1s", "--machine=sc", glue)
                        .console())
                .containsPattern("(?s)(ww_spin: done.*){4}")
                .contains("End of test: SUCCESS");
    }

    @Test
    void anRtMutexsOwnerIsLentTheWrongPriorityOnlyAsLinuxIs() throws IOException {
        String glue = "--glue=src/test/c/rtmutex_loans.c";

        assertThat(run("LOCK05", "--torture=lock", "--duration=1s", glue, "--linux-as-is")
                        .console())
                .contains(
                        "lowered owner: the owner runs at 10",
                        "lowered waiter: the owner runs at 10",
                        "lowered chain: the owner runs at 30");
        assertThat(run("LOCK05", "--torture=lock", "--duration=1s", glue).console())
                .contains(
                        "lowered owner: the owner runs at 20",
                        "lowered waiter: the owner runs at 22",
                        "lowered chain: the owner runs at 20");
    }

    @Test
    void linuxsOwnRcutorturePassesRcuAndFailsABustedOne() throws IOException {
        LinuxCommand clean = run("TREE01", "--driver=linux", "--duration=10s");
        assertThat(clean.output().status()).as(clean.output().err()).isZero();
        assertThat(clean.console()).contains("End of test: SUCCESS", "mem_dump_obj()");

        LinuxCommand busted =
                run("TREE01", "--driver=linux", "--duration=10s", "--bootargs=rcutorture.torture_type=busted");
        assertThat(busted.failures()).contains("too-short-gp");
    }

    @Test
    void linuxsOwnRcutortureFailsAKernelThatCannotBoost() throws IOException {
        assertThat(run("BUSTED-BOOST", "--driver=linux", "--duration=2m").failures())
                .contains("boost");
    }

    @Test
    void linuxsOwnRcuscaleMeasuresGracePeriods() throws IOException {
        LinuxCommand run = run("TINY", "--torture=rcuscale", "--driver=linux", "--duration=1m");

        assertThat(run.output().status()).as(run.output().err()).isZero();
        assertThat(run.console()).containsPattern("writer-duration: +\\d+ [1-9]");
        assertThat(run.output().err()).doesNotContain("before its writers had finished");
        assertThat(run("TINY", "--torture=rcuscale", "--driver=linux", "--duration=3s")
                        .output()
                        .err())
                .contains("before its writers had finished");
    }
}

package dev.kvmsim.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.linux.build.TestKernels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What a hunt adds on Linux's C: its environment, its wider use of the API, and coverage. */
@Tag("long")
@Timeout(600)
class LinuxHuntTest {
    private static final String MUTEX = "kernel/locking/mutex.c";

    private static final String SRCU = "kernel/rcu/srcutree.c";

    @TempDir
    Path directory;

    @AfterEach
    void unlinkTrees() throws IOException {
        LinkedTree.unlinkAllIn(directory);
    }

    private LinuxCommand hunt(String file, UnaryOperator<String> edit, String scenario, String... more)
            throws IOException {
        Path tree = LinkedTree.of(TestKernels.tree(), directory.resolve("tree"), file, text -> {
            assertThat(edit.apply(text)).isNotEqualTo(text);
            return edit.apply(text);
        });
        return LinuxCommand.of(directory, tree, "hunt", scenario, more);
    }

    @Test
    void aMissingAcquireOnTheMutexsOwnerPointerShows() throws IOException {
        LinuxCommand hunt = hunt(
                MUTEX,
                text -> text.replace("cmpxchg_acquire", "cmpxchg_relaxed"),
                "LOCK02",
                "--torture=lock",
                "--no-shrink");

        assertThat(hunt.console()).contains("stale data under a lock");
    }

    @Test
    void aMutexThatIsTakenToBeHadAfterASignalShows() throws IOException {
        LinuxCommand hunt =
                hunt(MUTEX, text -> text.replace("-EINTR;", "0;"), "LOCK02", "--torture=lock", "--no-shrink");

        assertThat(hunt.failures()).contains("lock-exclusion");
    }

    private LinuxCommand huntWith(String file, String function, String code, String scenario, String... more)
            throws IOException {
        Path patch = TreeEdits.insertion(directory.resolve("bug.patch"), file, function, code);
        return LinuxCommand.of(
                directory,
                TestKernels.source(),
                "hunt",
                scenario,
                Stream.concat(Stream.of("--no-shrink", "--patch=" + patch), Stream.of(more))
                        .toArray(String[]::new));
    }

    @Test
    void aReadersUnlockThatIsNoReleaseShows() throws IOException {
        LinuxCommand hunt = hunt(
                "kernel/locking/rwsem.c",
                text -> text.replace("add_return_release", "add_return_relaxed"),
                "LOCK03",
                "--torture=lock",
                "--no-shrink");

        assertThat(hunt.console()).contains("missed an earlier reader's store");
    }

    @Test
    void aPollThatDoesNotOrderWhatFollowsItShows() throws IOException {
        LinuxCommand hunt = hunt(
                "kernel/rcu/tree.c",
                text -> text.replaceFirst("(?s)(\nbool poll_state_synchronize_rcu\\(.*?)smp_mb", "$1barrier"),
                "TREE01",
                "--no-shrink",
                "--bootargs=kvmsim.check_ordering=1");

        assertThat(hunt.console()).contains("did not order a reader's store");
    }

    @Test
    void aDeadlockThatASignalWouldEndShows() throws IOException {
        LinuxCommand hunt = hunt(
                MUTEX,
                text -> text.replaceFirst(
                        "(?s)(\nww_mutex_lock_interruptible\\(.*?)ww_mutex_set_context_fastpath.*?;", "$1;"),
                "LOCK07",
                "--torture=lock",
                "--no-shrink");

        assertThat(hunt.failures()).contains("hang");
    }

    @Test
    void aMutexThatSaysItIsFreeToItsHolderShows() throws IOException {
        assertThat(huntWith(MUTEX, "bool mutex_is_locked(", "return false;", "LOCK02", "--torture=lock")
                        .console())
                .contains("says that it is free");
    }

    @Test
    void aLeakedReferenceToATaskShows() throws IOException {
        assertThat(huntWith(
                                MUTEX,
                                "int __sched mutex_trylock(",
                                "get_task_struct(current);",
                                "LOCK02",
                                "--torture=lock")
                        .console())
                .contains("a reference to a task has been leaked");
    }

    @Test
    void aCallbackThatIsLostEarlyInTheBootShows() throws IOException {
        assertThat(huntWith(SRCU, "void call_srcu(", "if (!rcu_scheduler_active) return;", "SRCU-N")
                        .console())
                .contains("a callback from the boot has never run");
    }

    @Test
    void aWaitThatIsEmptyUntilTheBootHasEndedShows() throws IOException {
        String early = "if (rcu_scheduler_active == RCU_SCHEDULER_INIT) return;";

        assertThat(huntWith(SRCU, "void synchronize_srcu(", early, "SRCU-N").console())
                .contains("a wait during the boot has returned before an earlier reader");
    }

    @Test
    void aFaultThatOnlyAnAllocatedSrcuStructHasShows() throws IOException {
        String callsAtOnce = "size_t sim_size(const void *); if (sim_size(ssp)) { func(rhp); return; }";

        assertThat(huntWith(SRCU, "void call_srcu(", callsAtOnce, "SRCU-N").console())
                .contains("did not wait for its first reader");
    }

    @Test
    void aReaderThatOutlivesItsTaskShows() throws IOException {
        assertThat(huntWith("kernel/rcu/tree_plugin.h", "void exit_rcu(", "return;", "TREE01")
                        .console())
                .contains("exiting_reader");
    }

    @Test
    void memoryThatNothingPointsToFailsTheQuietEnd() throws IOException {
        Path patch = TreeEdits.insertion(
                directory.resolve("leak.patch"),
                TreeEdits.UPDATE,
                TreeEdits.BOOT_HOOK,
                "WARN_ON(ZERO_OR_NULL_PTR(kmalloc(5, GFP_KERNEL)));");

        assertThat(LinuxCommand.of(
                                directory,
                                TestKernels.source(),
                                "run",
                                "TREE01",
                                "--duration=1s",
                                "--patch=" + patch,
                                "--bootargs=kvmsim.quiet_end=1")
                        .console())
                .contains("memory was leaked", "nothing points to the 5 bytes");
    }

    @Test
    void theEnvironmentDoesOnlyWhatItIsAskedTo() throws IOException {
        String glue = "--glue=src/test/c/environment.c";
        String calm = "--bootargs=kvmsim.strategy=random rcutorture.nreaders=1";
        String asked = "--bootargs=kvmsim.failed_allocations=2 kvmsim.spurious_wakeups=2 kvmsim.late_timers=5ms"
                + " kvmsim.late_work=5ms kvmsim.jiffies_wrap=50ms kvmsim.sequence_wrap=5";

        assertThat(LinuxCommand.of(directory, TestKernels.source(), "run", "TREE01", "--duration=2s", calm, glue)
                        .console())
                .contains(
                        "environment: failed=0 early=0 late=0 late_work=0 wrapped=0",
                        "Start-test grace-period state: g-1");
        assertThat(LinuxCommand.of(directory, TestKernels.source(), "run", "TREE01", "--duration=2s", calm, glue, asked)
                        .console())
                .contains("environment: failed=1 early=1 late=1 late_work=1 wrapped=1", "End of test: SUCCESS")
                .containsPattern("Start-test grace-period state: g-?\\d\\d?\\b");
    }

    @Test
    void coverageHasTheLinesThatRanAndThoseThatDidNot() throws IOException {
        LinuxCommand hunt = LinuxCommand.of(
                directory, TestKernels.source(), "hunt", "LOCK02", "--torture=lock", "--budget=10s", "--coverage");
        String lcov = Files.readString(hunt.run().resolveSibling("coverage.info"));

        assertThat(recordOf(MUTEX, lcov)).containsPattern("DA:\\d+,[1-9]");
        assertThat(recordOf("kernel/locking/qrwlock.c", lcov))
                .containsPattern("DA:\\d+,0")
                .contains("LH:0\n");
    }

    private static String recordOf(String file, String lcov) {
        int start = lcov.indexOf("/coverage/" + file);
        return lcov.substring(start, lcov.indexOf("end_of_record", start));
    }

    @Test
    void aStaticSrcuWhoseTreeCannotBeAllocatedCrashesOnlyAsLinuxIs() throws IOException {
        String failing = "--bootargs=kvmsim.failed_allocations=1 srcutree.convert_to_big=1";

        assertThat(LinuxCommand.of(
                                directory,
                                TestKernels.source(),
                                "run",
                                "SRCU-N",
                                "--duration=1s",
                                failing,
                                "--linux-as-is")
                        .failures())
                .contains("oops");
        assertThat(LinuxCommand.of(directory, TestKernels.source(), "run", "SRCU-N", "--duration=1s", failing)
                        .failures())
                .isEmpty();
    }
}

package dev.kvmsim.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.linux.build.TestKernels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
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

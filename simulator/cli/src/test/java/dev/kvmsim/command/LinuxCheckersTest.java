package dev.kvmsim.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.linux.build.TestKernels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The sanitizers and {@code barriers} on C. The subjects are in src/test/c/pair.c. */
@Tag("long")
@Timeout(600)
class LinuxCheckersTest {
    @TempDir
    Path directory;

    private LinuxCommand pair(String does) throws IOException {
        return LinuxCommand.of(
                directory,
                TestKernels.source(),
                "run",
                "SRCU-N",
                "--kcsan",
                "--kasan",
                "--keep-going",
                "--duration=1s",
                "--glue=src/test/c/pair.c",
                "--bootargs=pair.does=" + does);
    }

    @ParameterizedTest
    @CsvSource({
        "plain_store, kcsan, BUG: KCSAN: data-race in load_marked / store_plainly",
        "plain_load, kcsan, BUG: KCSAN: data-race in load_plainly / store_marked",
        "second_writer, kcsan, BUG: KCSAN: assert: race in store_alone / store_marked",
        "same_bit, kcsan, BUG: KCSAN: assert: race in assert_bit",
        "last_word, kcsan, BUG: KCSAN: assert: race in assert_struct / store_last_word",
        "dead_frame, kasan, BUG: KASAN: stack-use-after-return in follow_pointer",
        "freed, kasan, use-after-free in follow_pointer"
    })
    void misbehaviourIsReportedWithItsFunctions(String does, String kind, String line) throws IOException {
        LinuxCommand run = pair(does);
        assertThat(run.failures()).contains(kind);
        assertThat(run.console()).contains(line);
    }

    @ParameterizedTest
    @ValueSource(strings = {"marked", "data_race", "locked", "only_writer", "other_bit"})
    void whatLinuxAllowsIsNotReported(String does) throws IOException {
        LinuxCommand run = pair(does);
        assertThat(run.console()).containsPattern("(?s)a side is done.*a side is done");
        assertThat(run.failures()).isEmpty();
    }

    @Test
    void theFirstUpdateOfAStaticSrcuRacesOnlyAsLinuxIs() throws IOException {
        assertThat(firstUpdates("--linux-as-is").output().out()).contains("init_srcu_struct_fields");
        assertThat(firstUpdates("--keep-going").output().status()).isZero();
    }

    private LinuxCommand firstUpdates(String option) throws IOException {
        return LinuxCommand.of(
                directory,
                TestKernels.source(),
                "run",
                "100*SRCU-N",
                "--kconfig=CONFIG_KCSAN=y",
                "--kasan",
                "--duration=1s",
                option);
    }

    @Test
    void barriersShowsThatAnSrcuReaderNeedsItsBarrier() throws IOException {
        long line = 1
                + Files.readAllLines(TestKernels.tree().resolve("kernel/rcu/srcutree.c")).stream()
                        .takeWhile(text -> !text.contains("/* B */"))
                        .count();
        String name = "srcutree.c:" + line;
        LinuxCommand barriers =
                LinuxCommand.of(directory, TestKernels.source(), "barriers", "SRCU-N", "--only", name, "--budget=15s");
        assertThat(barriers.output().err()).contains("Shown necessary: 1", name + ": too-short-gp");
    }
}

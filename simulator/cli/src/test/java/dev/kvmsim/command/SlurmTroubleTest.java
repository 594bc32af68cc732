package dev.kvmsim.command;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Sweeps on stand-ins for Slurm's commands, whose arrays hold one task. */
@Tag("long")
@Timeout(120)
class SlurmTroubleTest {
    @TempDir
    Path directory;

    private Path bin;

    @BeforeEach
    void installStandIns() throws IOException {
        bin = Files.createDirectory(directory.resolve("bin"));
        for (String command : List.of("sbatch", "squeue", "scancel", "scontrol")) {
            try (InputStream script = getClass().getResourceAsStream("stand-in-slurm.sh")) {
                Files.copy(script, bin.resolve(command));
            }
            assertThat(bin.resolve(command).toFile().setExecutable(true)).isTrue();
        }
    }

    /** The second sbatch is lost, and the third is taken without an answer. */
    @Test
    void anSbatchThatTimesOutCancelsNothingAndSubmitsNothingTwice() throws Exception {
        Files.createFile(bin.resolve("refuse.2"));
        Files.createFile(bin.resolve("mute.3"));
        String log = sweep(2, "UNUSED=", "--cpus=1", "Submitted job array 3");
        assertThat(log).contains("timed out", "trying again in 1 s", "trying again in 2 s");
        assertThat(calls("sbatch"))
                .map(call -> call.substring(call.lastIndexOf(' ') + 1))
                .containsExactly("1/2", "2/2", "2/2");
        assertThat(calls("scancel")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"SBATCH_CLUSTERS=far, --cpus=1", "UNUSED=, --sbatch=--clusters=far"})
    void tasksOnAnotherClusterAreWatchedThereAndSayWhyTheyWait(String variable, String option) throws Exception {
        assertThat(sweep(1, variable, option, "waiting (JobHeldAdmin)")).doesNotContain("lost its task");
        assertThat(calls("sbatch")).hasSize(1);
    }

    /** Holds the tasks until the sweep has printed {@code awaited}, and returns all that it printed. */
    private String sweep(int shards, String variable, String option, String awaited) throws Exception {
        Path held = Files.createFile(bin.resolve("held"));
        try (Sweeps sweeps = new Sweeps(directory)) {
            String plan =
                    sweeps.plan("plan", "{'seed': 1, 'matrix': {'configs': 'TINY01', 'duration': '1s', 'seeds': 2}}");
            Process sweep = sweeps.start(
                    List.of("env", "PATH=" + bin + ":" + System.getenv("PATH"), variable),
                    "a",
                    "sweep",
                    plan,
                    "--executor=slurm",
                    "--shards=" + shards,
                    option);
            sweeps.await(sweep, "a", () -> sweeps.log("a").contains(awaited));
            Files.delete(held);
            assertThat(sweep.waitFor()).as(sweeps.log("a")).isZero();
            assertThat(sweeps.outcomes("a")).hasSize(2);
            return sweeps.log("a");
        }
    }

    private List<String> calls(String command) throws IOException {
        return Files.readAllLines(bin.resolve("calls")).stream()
                .filter(call -> call.startsWith(command))
                .toList();
    }
}

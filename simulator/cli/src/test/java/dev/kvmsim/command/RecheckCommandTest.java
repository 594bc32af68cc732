package dev.kvmsim.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.analysis.Logs;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.StoredRuns;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

class RecheckCommandTest {
    @TempDir
    Path directory;

    private final StringWriter out = new StringWriter();
    private final StringWriter err = new StringWriter();

    @Test
    void exitStatusIsTheWorstOfTheLogsAndBadInputLosesNothing() throws IOException {
        Path good = file("good.log", Logs.passing());
        Path absent = directory.resolve("absent.log");
        assertThat(recheck(good)).isZero();
        assertThat(recheck(absent, good)).isEqualTo(1);
        assertThat(err.toString().lines()).containsExactly("kvm-sim: " + absent + ": no such file or directory");
        assertThat(out.toString()).contains("250 GPs (50/s) PASS");
        assertThat(recheck(absent, file("bad.log", Logs.failing()), good)).isEqualTo(3);
    }

    @Test
    void jsonIsAloneOnStandardOutputAndIsTheStoredSummary() throws IOException {
        Path reports = directory.resolve("reports");
        assertThat(recheck("--json", "--report", reports, file("bad.log", Logs.failing())))
                .isEqualTo(3);
        assertThat(reports.resolve("summary.json")).hasContent(out.toString());
        assertThat(ResultFiles.readSummary(reports)
                        .runs()
                        .getFirst()
                        .failures()
                        .getFirst()
                        .kind())
                .isEqualTo("too-short-gp");
    }

    @Test
    void ourRunsAreJudgedByTheirLogsAndKeepTheirSeeds() throws IOException {
        StoredRuns.write(directory, "res/day/TREE01", Logs.passing());
        file("res/day/TREE01/console.log", Logs.failing());
        Path reports = directory.resolve("reports");
        assertThat(recheck("--report", reports, directory.resolve("res"))).isEqualTo(3);
        assertThat(out.toString()).startsWith("day/TREE01 ------- 250 GPs (50/s) FAIL");
        assertThat(recheck("--json", reports.resolve("day_TREE01/bundle.zip"))).isEqualTo(3);
        assertThat(out.toString()).contains("\"seed\" : 7", "too-short-gp");
    }

    @Test
    void kvmShDirectoriesShowFailuresThatLeftNoConsole() throws IOException {
        file("TREE02/Make.out", "  CC tree.o\ntree.c:1:1: error: expected ';'\n");
        assertThat(recheck(directory)).isEqualTo(2);
        file("TREE03/qemu-cmd", "qemu\n");
        file("TREE04/console.log", "[    0.000000] Linux version 6.1.0\n");
        file("TREE05/console.log", Logs.passing());
        file("TREE05/qemu-retval", "1\n");
        file("TREE06/console.log", Logs.passing());
        file("TREE06/qemu-retval", "0\n");
        assertThat(recheck(directory)).isEqualTo(3);
        assertThat(out.toString())
                .containsSubsequence(
                        "build: tree.c:1:1: error",
                        "QEMU left no console.log",
                        "neither the start nor the end",
                        "status 1",
                        "5 runs: 2 passed, 3 failed");
    }

    @Test
    void kvmShDirectoriesGiveTheStatusOfKvmRecheck() throws IOException {
        file("A/console.log", Logs.passing());
        file("A/ConfigFragment", "CONFIG_SMP=y\nCONFIG_NO_HZ=n\n#CHECK#CONFIG_TREE_RCU=y\n");
        file("A/.config", "CONFIG_SMP=y\n# CONFIG_NO_HZ is not set\nCONFIG_TREE_RCU=y\n");
        file("A/Warnings", "!!! PID 7 hung at 90 vs. 60 seconds\n");
        file("A/qemu-retval", "137\n");
        assertThat(recheck(directory)).isZero();
        assertThat(out.toString()).contains("PID 7 hung", "QEMU was killed");

        file("A/.config", "CONFIG_SMP=y\n");
        assertThat(recheck(directory)).isEqualTo(1);
        assertThat(out.toString()).contains("CONFIG_TREE_RCU=y").doesNotContain("CONFIG_SMP");

        file("A/Make.out", "kernel/rcu/tiny.c:3:1: warning: unused\nfs/x.c:1:1: warning: unused\n");
        assertThat(recheck(directory)).isEqualTo(2);
        assertThat(out.toString()).contains("build: kernel/rcu/tiny.c:3");

        file("A/console.log", Logs.failing());
        assertThat(recheck(directory)).isEqualTo(3);
    }

    @Test
    void directoryWithNothingToJudgeIsAnError() {
        assertThat(recheck(directory)).isEqualTo(1);
        assertThat(err.toString()).contains("holds no run directory");
    }

    private Path file(String name, String text) throws IOException {
        Path file = directory.resolve(name);
        Files.createDirectories(file.getParent());
        return Files.writeString(file, text);
    }

    private int recheck(Object... arguments) {
        out.getBuffer().setLength(0);
        err.getBuffer().setLength(0);
        return new CommandLine(new RecheckCommand())
                .setOut(new PrintWriter(out, true))
                .setErr(new PrintWriter(err, true))
                .execute(Arrays.stream(arguments).map(Object::toString).toArray(String[]::new));
    }
}

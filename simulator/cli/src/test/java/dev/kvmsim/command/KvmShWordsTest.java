package dev.kvmsim.command;

import static dev.kvmsim.command.Output.kvmSim;
import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.machine.Nanos;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Command lines and files that were written for Linux's own tools. */
class KvmShWordsTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @CsvSource({
        "--torture scf, 1, not simulated",
        "--torture rcuperf, 1, give rcuscale",
        "--dryrun script, 1, no QEMU",
        "--kill-previous --dryrun sched, 0, no effect",
        "--torture lock --bootargs locktorture.torture_type=raw_res_spin_lock, 1, not simulated"
    })
    void whatIsNotSimulatedIsNotCalledATypo(String arguments, int status, String said) {
        Output output = kvmSim(arguments.split(" ", -1));
        assertThat(output.status()).isEqualTo(status);
        assertThat(output.err()).contains(said).doesNotContain("did you mean");
    }

    @Test
    void kcsanTurnsOnLockdep() {
        kvmSim("--configs=TINY01", "--kcsan", "--buildonly", "--results=" + directory, "--datestamp=a");
        assertThat(directory.resolve("a/TINY01/settings.txt"))
                .content()
                .contains("CONFIG_KCSAN=y", "CONFIG_PROVE_LOCKING=y");
    }

    @Test
    void aLitmusTestMayHaveProseAndAPrelude() throws IOException {
        Path test = Files.writeString(directory.resolve("a.litmus"), """
                C one
                P0 reads x, and it's one of {1, 2}.
                P0() is alone. (* A comment
                goes on. *) It starts as { x=2; }
                { // for litmus7 }
                #include "own.h"
                static int spare(void) { return 0; }
                }
                P0(int *x) { int r0 = READ_ONCE(*x); }
                exists (0:r0=2)
                """);
        assertThat(kvmSim("litmus", test.toString()).out()).contains("Always");
    }

    @Test
    void aPlanMayHaveCommentsAndTrailingCommas() throws IOException {
        Path plan = Files.writeString(
                directory.resolve("a.json"), "{ /* few */ \"matrix\": [{\"configs\": \"TINY02\",}, // last\n],}");
        Output output = kvmSim("sweep", plan.toString(), "--dryrun");
        assertThat(output.status()).as(output.err()).isZero();
        assertThat(output.out()).contains("TINY02");
    }

    @Test
    void theTimeLeftForgetsASlowStart() {
        TimeLeft left = new TimeLeft();
        left.seconds(3 * Nanos.SECOND, 0);
        left.seconds(5 * Nanos.SECOND, 0.0001);
        left.seconds(8 * Nanos.SECOND, 0.0002);
        assertThat(left.seconds(12 * Nanos.SECOND, 0.2002)).hasValue(16);
    }

    @Test
    void theTimeLeftGoesByThePaceAfterTheBoot() {
        TimeLeft left = new TimeLeft();
        assertThat(left.seconds(3 * Nanos.SECOND, 0.5)).isEmpty();
        assertThat(left.seconds(5 * Nanos.SECOND, 0.5001)).hasValue(9_998);
        assertThat(TimeLeft.inWords(9_998)).isEqualTo("2.8 hours");
    }
}

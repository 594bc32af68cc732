package dev.kvmsim.command;

import static dev.kvmsim.command.Output.kvmSim;
import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.linux.build.TestKernels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What {@code --linux} does short of building an image. */
class LinuxOptionsTest {
    @TempDir
    Path directory;

    @AfterEach
    void unlinkTrees() throws IOException {
        LinkedTree.unlinkAllIn(directory);
    }

    private static Output dryRun(String... more) {
        List<String> arguments =
                new ArrayList<>(List.of("--linux", TestKernels.source().toString(), "--dryrun", "batches"));
        arguments.addAll(List.of(more));
        return kvmSim(arguments.toArray(String[]::new));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            --linux . --inject srcu-single-scan | --inject: its bugs are in the models
            hunt --linux . --plugin Absent.java | --plugin: runs on the models
            --glue mine.c                       | --glue: goes only with --linux
            barriers --linux-as-is              | --linux-as-is: goes only with --linux
            --patch pom.xml                     | --patch: goes only with --linux
            --linux absent --patch pom.xml      | pom.xml: holds no unified diff
            --linux src                         | src: is not a Linux source tree: it has no Makefile
            --linux pom.xml                     | pom.xml: is neither a Linux source tree nor a tarball
            --linux absent                      | absent: no such file or directory
            --linux absent --duration soon      | --duration:
            list bugs --linux .                 | --linux: goes only with
            """)
    void aMistakeGetsOneLine(String arguments, String message) {
        Output output = kvmSim(arguments.split(" ", -1));
        assertThat(output.status()).isEqualTo(1);
        assertThat(output.err()).hasLineCount(1).startsWith("kvm-sim: " + message);
    }

    @Test
    void aDryRunUsesTheTreesScenariosAndKconfigAndBuildsNoImage() {
        Output output = dryRun("--configs", "TASKS01,2*TREE01", "--cpus", "1");
        assertThat(output.out().lines()).containsExactly("1 TREE01 8", "2 TREE01.2 8", "3 TASKS01 4");
        assertThat(output.err())
                .contains("no effect on the model: ", "CONFIG_PARAVIRT")
                .doesNotContain("compiling", "is tested with");
        assertThat(kvmSim("list", "scenarios", "--linux", TestKernels.source().toString())
                        .out())
                .contains("TREE01", "LOCK01");
    }

    @Test
    void optionsAreHeldToTheRealConfiguration() throws IOException {
        assertThat(dryRun("--configs", "TREE01", "--kconfig", "CONFIG_PREEMPT_NONE=y")
                        .err())
                .contains(
                        "CONFIG_PREEMPT=y becomes n in the tree's Kconfig (TREE01)",
                        "with the options given, #CHECK#CONFIG_PREEMPT_RCU=y does not hold");
        Path scenario = Files.writeString(directory.resolve("MINE"), "CONFIG_PREEMPT=y\n#CHECK#CONFIG_PREEMPTION=n\n");
        Output failed = dryRun("--scenarios", directory.toString(), "--configs", "MINE");
        assertThat(failed.status()).isEqualTo(1);
        assertThat(failed.err()).endsWith(scenario + ":2: #CHECK#CONFIG_PREEMPTION=n does not hold: it is y\n");
        for (String rate : List.of("CONFIG_HZ=250", "CONFIG_HZ_250=y")) {
            Output refused = dryRun("--configs", "TREE01", "--kconfig", rate);
            assertThat(refused.status()).isEqualTo(1);
            assertThat(refused.err()).endsWith("CONFIG_HZ=250: the simulated machine ticks only at CONFIG_HZ=1000\n");
        }
    }

    @Test
    void onlyOurOwnParametersAreCheckedBeforeTheCSeesThem() {
        Output passed = dryRun(
                "--configs", "TREE01", "--bootargs", "rcutree.blimit=many rcutree.new=1 rcutorture.leakpointer=1");
        assertThat(passed.status()).isZero();
        assertThat(passed.err())
                .contains("rcutorture.leakpointer has no effect: only Linux's own torture module has it")
                .doesNotContain("rcutree");
        for (String argument : List.of("rcutorture.nreaders=many", "maxcpus=many", "rcutorture.nreader=1")) {
            assertThat(dryRun("--configs", "TREE01", "--bootargs", argument).err())
                    .contains("kvm-sim: --bootargs: ");
        }
    }

    @Test
    void aCheckThatFailsInLinuxsOwnScenarioIsAWarning() throws IOException {
        String scenario = "tools/testing/selftests/rcutorture/configs/rcu/TREE01";
        Path tree = LinkedTree.of(
                TestKernels.tree(), directory.resolve("tree"), scenario, text -> text + "#CHECK#CONFIG_SMP=n\n");
        Output output = kvmSim("--linux", tree.toString(), "--configs", "TREE01", "--dryrun", "scenarios");
        assertThat(output.err()).contains("kvm-sim: warning: #CHECK#CONFIG_SMP=n does not hold: it is y (TREE01)");
        assertThat(output.status()).isZero();
    }

    @Test
    void anUntestedReleaseGetsOneNoteAndIsTried() throws IOException {
        Path later = LinkedTree.of(
                TestKernels.tree(),
                directory.resolve("later"),
                "Makefile",
                text -> text.replaceFirst("PATCHLEVEL = .*", "PATCHLEVEL = 77"));
        Output output = kvmSim("--linux", later.toString(), "--configs", "TREE01", "--dryrun", "scenarios");
        assertThat(output.err()).containsOnlyOnce("note: this is Linux 6.77.");
        assertThat(output.out()).isEqualTo("1. TREE01\n");
    }
}

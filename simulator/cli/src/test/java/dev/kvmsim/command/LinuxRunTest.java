package dev.kvmsim.command;

import static dev.kvmsim.command.Output.kvmSim;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.kvmsim.linux.build.TestKernels;
import dev.kvmsim.run.LinuxTarget;
import dev.kvmsim.run.results.Bundle;
import dev.kvmsim.run.results.ImageFile;
import dev.kvmsim.run.results.ResultFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Runs, hunts and replays on a real tree. All use one scenario, so that they share its objects. */
@Timeout(300)
@Tag("long")
class LinuxRunTest {
    private static final String SCENARIO = "TREE01";
    private static final String UPDATE = "kernel/rcu/update.c";

    @TempDir
    Path directory;

    @AfterEach
    void unlinkTrees() throws IOException {
        LinkedTree.unlinkAllIn(directory);
    }

    private Output on(Path linux, String command, String... more) {
        List<String> arguments =
                new ArrayList<>(List.of(command, "--linux", linux.toString(), "--configs", SCENARIO, "--seed", "1"));
        arguments.addAll(List.of("--results", directory.resolve("my results").toString(), "--datestamp", command));
        arguments.addAll(List.of(more));
        return kvmSim(arguments.toArray(String[]::new));
    }

    private Path runOf(String command) {
        return directory.resolve("my results").resolve(command).resolve(SCENARIO);
    }

    /** A tree in which {@code code} runs at the end of the boot. */
    private Path treeThatRuns(String code) throws IOException {
        String hook = "void rcu_end_inkernel_boot(void)\n{\n";
        return LinkedTree.of(TestKernels.tree(), directory.resolve("my tree"), UPDATE, text -> {
            assertThat(text).contains(hook);
            return text.replace(hook, hook + code + "\n");
        });
    }

    @Test
    void aRunFromTheTarballPassesAndReplaysFromItsOwnFiles() throws IOException {
        Output output = on(TestKernels.source(), "run", "--configs", SCENARIO, "--duration", "2s", "--json");
        assertThat(output.status()).as(output.err()).isZero();
        JsonNode linux = output.json().at("/runs/0/linux");
        assertThat(linux.get("release").asText()).startsWith("6.");
        assertThat(linux.get("image").asText()).hasSize(64);
        assertThat(linux.get("compiler").asText()).contains("clang");
        assertThat(linux.get("patches").toString()).isEqualTo("[]");
        assertThat(output.json().at("/runs/0/replay/workarounds").size())
                .isEqualTo(LinuxTarget.knownWorkarounds().size());
        Path image = runOf("run").resolve(ImageFile.NAME);
        assertThat(Files.isSameFile(
                        image, runOf("run").resolveSibling(SCENARIO + ".2").resolve(ImageFile.NAME)))
                .isTrue();

        Output replay = kvmSim("replay", runOf("run").resolve("result.json").toString());
        assertThat(replay.out()).contains("the same as recorded", "PASS");
        Files.delete(image);
        assertThat(kvmSim("replay", runOf("run").toString()).err())
                .hasLineCount(1)
                .contains(image + ": is missing");
    }

    @Test
    void aHuntFindsACrashWithItsLineAndTheBundleReplaysWithNoToolsOrCache() throws Exception {
        Output hunt = on(treeThatRuns("WRITE_ONCE(*(int *)8, 1);"), "hunt", "--linux-as-is", "--no-shrink");
        assertThat(hunt.status()).as(hunt.err()).isEqualTo(3);
        assertThat(hunt.out())
                .contains("oops: BUG: kernel NULL pointer dereference", "(in rcu_end_inkernel_boot " + UPDATE + ":");
        assertThat(ResultFiles.readResult(runOf("hunt")).replay().workarounds()).isEmpty();

        Path bundle = Files.move(runOf("hunt").resolve(Bundle.FILE_NAME), directory.resolve("ticket.zip"));
        List<String> command = new ArrayList<>(Output.javaCommand());
        command.add(1, "-Dkvmsim.cache=" + directory.resolve("cache"));
        command.addAll(List.of("replay", bundle.toString()));
        ProcessBuilder elsewhere = new ProcessBuilder(command).redirectErrorStream(true);
        elsewhere.environment().put("PATH", directory.toString());
        Process replay = elsewhere.start();
        assertThat(new String(replay.getInputStream().readAllBytes(), UTF_8))
                .contains("the same as recorded", "FAIL oops");
        assertThat(replay.waitFor()).isEqualTo(3);
        assertThat(directory.resolve("cache")).doesNotExist();
    }

    @Test
    void aFunctionThatWeLackIsAnErrorUntilGlueSuppliesIt() throws IOException {
        Path tree = treeThatRuns("extern void frobnicate(void); frobnicate();");
        Output hunt = on(tree, "hunt");
        assertThat(hunt.status()).as(hunt.err()).isEqualTo(4);
        assertThat(hunt.out())
                .contains("could not be judged", "ERROR", "frobnicate")
                .doesNotContain("Found in");
        Output replay = kvmSim("replay", runOf("hunt").toString());
        assertThat(replay.status()).isEqualTo(4);
        assertThat(replay.out()).containsPattern("ERROR .*frobnicate");

        Path glue = Files.writeString(
                directory.resolve("my glue.c"),
                "#include <linux/printk.h>\nvoid frobnicate(void) { pr_info(\"frobnicated\\n\"); }\n");
        assertThat(on(tree, "run", "--duration", "1s", "--glue", glue.toString())
                        .status())
                .isZero();
        assertThat(runOf("run").resolve("console.log")).content().contains("frobnicated");
    }

    @Test
    void aParameterOfLinuxsOwnModuleAndAnOptionOfUnbuiltCodeGetNotes() {
        Output output = on(TestKernels.source(), "run", "--duration", "1s", "--bootargs", "rcutorture.leakpointer=1");
        assertThat(output.status()).as(output.err()).isZero();
        assertThat(output.err()).containsOnlyOnce("rcutorture.leakpointer has no effect");

        String options = "CONFIG_WQ_WATCHDOG=y CONFIG_DEBUG_LIST=y";
        assertThat(on(TestKernels.source(), "run", "--dryrun", "batches", "--kconfig", options)
                        .err())
                .containsPattern("no effect.*CONFIG_WQ_WATCHDOG")
                .doesNotContain("CONFIG_DEBUG_LIST");
    }

    @Test
    void aFaultInTheUsersGlueIsBlamedOnItsOwnLine() throws IOException {
        Path glue = Files.writeString(directory.resolve("stray.c"), """
                #include <linux/jiffies.h>
                void frobnicate(void) { jiffies = 0; }
                """);
        Path tree = treeThatRuns("extern void frobnicate(void); frobnicate();");
        assertThat(on(tree, "run", "--glue", glue.toString()).out())
                .containsPattern("oops: .*store to jiffies.*in frobnicate \\S*stray.c:2");
    }

    @Test
    void aCompileErrorIsClangsOwnAndLeavesNoResults() throws IOException {
        Path tree = treeThatRuns("undeclared++;");
        Output output = on(tree, "run");
        assertThat(output.status()).isEqualTo(2);
        assertThat(output.err())
                .contains(tree.toRealPath().resolve(UPDATE) + ":", "error: use of undeclared identifier 'undeclared'");
        assertThat(directory.resolve("my results")).doesNotExist();
    }

    @Test
    void theCRefusesItsOwnBadParametersAndABuildAloneLeavesTheImageAndItsConfiguration() {
        Output refused = on(TestKernels.source(), "run", "--bootargs", "rcutree.blimit=many");
        assertThat(refused.status()).isEqualTo(1);
        assertThat(refused.err()).contains("kvm-sim: " + SCENARIO + ": ", "rcutree.blimit");
        assertThat(on(TestKernels.source(), "run", "--buildonly").status()).isZero();
        assertThat(runOf("run").resolve("config.txt")).content().contains("CONFIG_PREEMPT_RCU=y");
        assertThat(runOf("run").resolve(ImageFile.NAME)).isNotEmptyFile();
    }
}

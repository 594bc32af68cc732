package dev.kvmsim.command;

import static dev.kvmsim.command.TreeEdits.BOOT_HOOK;
import static dev.kvmsim.command.TreeEdits.UPDATE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.linux.build.TestKernels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Sweeps of a real tree. */
@Tag("long")
@Timeout(600)
class LinuxSweepTest {
    @TempDir
    Path directory;

    private Sweeps sweeps;
    private Path tree;

    @BeforeEach
    void linkTree() throws IOException {
        sweeps = new Sweeps(directory);
        tree = LinkedTree.of(TestKernels.tree(), directory.resolve("tree"), UPDATE, text -> text);
    }

    @AfterEach
    void unlinkTrees() throws IOException {
        sweeps.close();
        LinkedTree.unlinkAllIn(directory);
    }

    private String plan(String more) throws IOException {
        return sweeps.plan(
                "plan",
                "{'seed': 1, 'matrix': {'linux': 'tree', 'configs': 'TREE01', 'duration': '1s', " + more + "}}");
    }

    @Test
    void eachImageIsBuiltOnceAndAnEditMidwayChangesNoRun() throws IOException {
        TreeEdits.insertion(directory.resolve("say.patch"), UPDATE, BOOT_HOOK, "pr_info(\"patched\\n\");");
        String plan = plan("'machines': ['sc', 'x86'], 'driver': 'sim', 'patches': [[], ['say.patch']]");
        Output whole = sweeps.run("whole", "sweep", plan);
        assertThat(whole.status()).as(whole.err()).isZero();
        assertThat(whole.out()).contains("tree + say.patch", "1 of the patch's 1 changed line ran");
        assertThat(directory.resolve("whole/images").toFile().list()).hasSize(2);
        var outcomes = sweeps.outcomes("whole");
        assertThat(outcomes).hasSize(4).anyMatch(run -> run.startsWith("rcu.TREE01.x86.linux.say.1 PASS"));

        FileUtils.deleteDirectory(directory.resolve("whole/journal").toFile());
        Files.writeString(tree.resolve(UPDATE), "\n" + Files.readString(tree.resolve(UPDATE)));

        assertThat(sweeps.run("whole", "sweep", plan, "--resume").err()).contains("holds another sweep", "Linux tree");
        assertThat(Output.kvmSim("sweep", "--resume", directory.resolve("whole").toString())
                        .status())
                .isZero();
        assertThat(sweeps.outcomes("whole")).isEqualTo(outcomes);
    }

    @Test
    void theCoverageOfShardsIsMerged() throws IOException {
        String plan = plan("'seeds': 3");
        for (String shard : new String[] {"1", "2"}) {
            assertThat(sweeps.run("shards/" + shard, "sweep", plan, "--coverage", "--shard", shard + "/2")
                            .status())
                    .isZero();
        }

        assertThat(sweeps.run("all", "merge", directory.resolve("shards").toString())
                        .status())
                .isZero();

        assertThat(directory.resolve("all/coverage.info"))
                .content()
                .contains("kernel/rcu/tree.c", ",3\n", ",0\n")
                .doesNotContain(",4\n");
        assertThat(directory.resolve("all/coverage.html")).isNotEmptyFile();
    }
}

package dev.kvmsim.command;

import static dev.kvmsim.command.Output.kvmSim;
import static dev.kvmsim.command.TreeEdits.BOOT_HOOK;
import static dev.kvmsim.command.TreeEdits.UPDATE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.linux.build.TestKernels;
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

/** From a patch or a commit to a verdict, a ticket and coverage. */
@Tag("long")
@Timeout(600)
class LinuxPatchTest {
    private static final String CRASH = "WRITE_ONCE(*(int *)8, 1);";

    @TempDir
    Path directory;

    @AfterEach
    void unlinkTrees() throws IOException {
        LinkedTree.unlinkAllIn(directory);
    }

    private Path halfRunPatch() throws IOException {
        return TreeEdits.insertion(
                directory.resolve("half.patch"),
                UPDATE,
                BOOT_HOOK,
                "pr_info(\"patched\\n\");",
                "if (READ_ONCE(rcu_expedited) == 77)",
                "\tpr_info(\"never\\n\");");
    }

    private LinuxCommand run(String command, String... more) throws IOException {
        return LinuxCommand.of(directory, TestKernels.source(), command, "TREE01", more);
    }

    private static String outputOf(Path directory, List<String> command) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
        return output;
    }

    @Test
    void aPatchIsRunAndTheLineThatNeverRanIsNamedAndGenhtmlReadsTheCoverage() throws Exception {
        LinuxCommand run = run("run", "--duration=1s", "--patch=" + halfRunPatch(), "--coverage");

        assertThat(run.console()).contains("patched");
        assertThat(run.output().err()).containsPattern("Line coverage: .*coverage.html");
        assertThat(run.output().json().at("/runs/0/linux/patches/0").asText()).isEqualTo("half.patch");
        assertThat(run.output().err())
                .contains("Patch: 2 of the patch's 3 changed lines ran", "never ran: " + UPDATE + ":");
        assertThat(run.run().resolveSibling("coverage.html"))
                .content()
                .contains("class=\"reached\">\tpr_info(&quot;patched", "class=\"missed\">\t\tpr_info(&quot;never");
        assertThat(outputOf(
                        directory,
                        List.of(
                                "genhtml",
                                "-o",
                                "html",
                                run.run().resolveSibling("coverage.info").toString())))
                .contains("rcu/update.c")
                .doesNotContain("WARNING");
    }

    @Test
    void aPassIsWeakIfNoChangedLineRanOrWasCompiled() throws IOException {
        Path idle = TreeEdits.insertion(
                directory.resolve("idle.patch"), UPDATE, "void finish_rcuwait(", "pr_info(\"x\\n\");");
        Path foreign = TreeEdits.insertion(
                directory.resolve("foreign.patch"), "kernel/exit.c", "void __noreturn do_exit(", "BUG();");

        assertThat(run("hunt", "--budget=1s", "--patch=" + idle).output().err())
                .contains("none of the patch's 1 changed line ran, so a pass is weak");
        LinuxCommand run = run("run", "--duration=1s", "--patch=" + foreign);
        assertThat(run.output().status()).isZero();
        assertThat(run.output().err()).contains("PASS (weak)", "not compiled: kernel/exit.c");
        assertThat(kvmSim("recheck", run.run().toString()).out()).contains("only files that are not compiled");
    }

    @Test
    void aStoryIsToldInTheNamesOfTheCAndUntilDumpsItsState() throws IOException {
        Path patch = TreeEdits.insertion(
                directory.resolve("early.patch"),
                "kernel/rcu/srcutree.c",
                "static bool try_check_zero(",
                "return true;");
        LinuxCommand hunt = LinuxCommand.of(
                directory, TestKernels.source(), "hunt", "SRCU-P", "--patch=" + patch, "--no-shrink", "--cpus=1");

        assertThat(hunt.run().resolve("ticket.md"))
                .content()
                .containsPattern("write srcu_ctld\\.sda\\[\\d+]\\.srcu_lock_count\\[[01]] = \\d+.* srcutree\\.c:\\d+")
                .contains("early.patch: [PATCH] An edit", "clang")
                .doesNotContain(directory.toString(), ".java");
        assertThat(kvmSim("replay", hunt.run().toString(), "--until", "130ms").out())
                .contains("rcu_state: ", ".node[0].gp_seq=", "rcu_data[0]: ", "kernel/rcu/tree.c:")
                .doesNotContain("Scheduler.java");
    }

    @Test
    void gitBisectNamesTheBugAndStepsAroundACommitThatDoesNotCompile() throws Exception {
        Path tree = LinkedTree.of(TestKernels.tree(), directory.resolve("tree"), UPDATE, text -> text);
        String original = Files.readString(tree.resolve(UPDATE));
        git(tree, "init", "-q");
        for (int commit = 1; commit <= 10; commit++) {
            String code = (commit == 5 ? "undeclared++;" : "") + (commit >= 7 ? CRASH : "");
            Files.writeString(
                    tree.resolve(UPDATE),
                    original.replace(BOOT_HOOK + "\n{\n", BOOT_HOOK + "\n{\n" + code + "\n") + "/* " + commit
                            + " */\n");
            git(tree, "add", "-A");
            git(tree, "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm", "step " + commit);
        }
        git(tree, "bisect", "start", "HEAD", "HEAD~9");
        List<String> bisect = new ArrayList<>(List.of("git", "bisect", "run"));
        bisect.addAll(Output.javaCommand());
        bisect.add(
                4,
                "-Dkvmsim.cache=" + Path.of(System.getProperty("kvmsim.cache")).toAbsolutePath());
        bisect.addAll(
                List.of("hunt", "--linux", ".", "--configs", "TREE01", "--budget", "3s", "--no-shrink", "--bisect"));

        assertThat(outputOf(tree, bisect))
                .containsSubsequence("undeclared identifier", "is the first bad commit", "step 7");
        String bad = git(tree, "rev-parse", "refs/bisect/bad").strip();
        assertThat(outputOf(tree, List.of("grep", "-rl", "--include=ticket.md", "commit " + bad, "res")))
                .contains("ticket.md");
    }

    private static String git(Path tree, String... arguments) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of(arguments));
        command.addFirst("git");
        return outputOf(tree, command);
    }
}

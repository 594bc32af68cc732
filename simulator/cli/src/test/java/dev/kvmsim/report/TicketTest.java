package dev.kvmsim.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.analysis.Logs;
import dev.kvmsim.run.results.RunResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TicketTest {
    @TempDir
    Path batch;

    private String ticketOf(RunResult run) throws IOException {
        Reports.write(batch, List.of(run));
        return Files.readString(Reports.ticketOf(batch, run));
    }

    @Test
    void itLeadsWithTheStoryAndNamesTheTreeButNoPathOfTheHost() throws IOException {
        String ticket = ticketOf(ToldRun.write(batch, 10));

        assertThat(ticket)
                .containsSubsequence(
                        "too-short-gp",
                        "## What led to it",
                        "read state.seq = 4 STALE, is 8",
                        "scan < drive:70",
                        "It rests on reordering",
                        "## To reproduce")
                .contains("6.12.1, commit abc123", "clang 19", "fix.patch", "hunt --linux . --patch fix.patch --seed 7")
                .doesNotContain("/home/", batch.toString());
    }

    @Test
    void ourOwnFramesAreLeftOutAndWhatFollowedIsFolded() throws IOException {
        assertThat(ticketOf(ToldRun.write(batch, 10)))
                .contains("invoke_callbacks kernel/rcu/tree.c:20", "What followed from it:\n- `")
                .doesNotContain("Oracle.java", "kvm-sim/glue", "## Also");
    }

    @Test
    void aModelsOwnFramesStay() {
        assertThat(OwnFrames.without(
                        List.of(
                                "Call Trace:",
                                " Oracle.report Oracle.java:1",
                                " Core.run Core.java:2",
                                "Call Trace:",
                                " Tasks.live Tasks.java:3",
                                "end"),
                        line -> line,
                        false))
                .containsExactly("Call Trace:", " Core.run Core.java:2", "end");
    }

    @Test
    void aLongStoryLosesItsMiddleAndNotItsEnd() throws IOException {
        String ticket = ticketOf(ToldRun.write(batch, 200));

        assertThat(ticket.lines()).hasSizeBetween(110, 120);
        assertThat(ticket).containsSubsequence("rows left out", "! FAILURE");
    }

    @Test
    void backticksInASubjectOrInTheSourceCloseNothing() throws IOException {
        assertThat(ticketOf(ToldRun.write(batch, 10)))
                .contains("- Patch: ```` fix.patch: " + ToldRun.MARKUP + " ````")
                .containsPattern("````text\nCPU 1 [^`]*/\\* <script>.*```.*\n````\n");
    }

    @Test
    void inALogAFailureLongAfterTheFirstStandsApart() throws IOException {
        String log = """
                [    1.000000] WARNING: CPU: 0 PID: 1 at a.c:1 first
                [    1.100000] WARNING: CPU: 0 PID: 1 at a.c:2 second
                [   90.000000] WARNING: CPU: 0 PID: 1 at a.c:3 third
                """;

        assertThat(ticketOf(RunResult.ofLog("my.log", "my.log", "/home/me/my.log", Logs.analyse(log))))
                .containsSubsequence("first", "What followed from it", "second", "## Also", "third")
                .doesNotContain("/home/");
    }
}

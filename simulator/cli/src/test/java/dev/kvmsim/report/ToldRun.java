package dev.kvmsim.report;

import dev.kvmsim.analysis.ConsoleAnalyser;
import dev.kvmsim.analysis.Logs;
import dev.kvmsim.run.results.OrderingFinding;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.StoryFile;
import dev.kvmsim.run.results.Timeline;
import dev.kvmsim.trace.Bar;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A made-up failure of a patched tree, with its story. The patch's subject and a line of source hold markup. */
final class ToldRun {
    static final String MARKUP = "<script>document.title='owned'</script> ``` & *this*";

    private ToldRun() {}

    static RunResult write(Path batch, int rowCount) throws IOException {
        Path run = Files.createDirectories(batch.resolve("TREE01"));
        Files.writeString(
                run.resolve("console.log"),
                Logs.stamped(
                                Logs.START,
                                Logs.ORACLE,
                                "Call Trace:",
                                " Oracle.report Oracle.java:70",
                                " torture_callback kvm-sim/glue/flavours.c:80",
                                " invoke_callbacks kernel/rcu/tree.c:20",
                                "---[ end trace 0000000000000000 ]---",
                                "WARNING: CPU: 0 PID: 1 at kernel/rcu/tree.c:30 afterwards",
                                Logs.end("FAILURE"))
                        .replaceAll("\\[ +[3-8]\\.25", "[    2.25"));
        Files.writeString(run.resolve("result.json"), """
                {"format": 1, "scenario": "TREE01", "seed": 7, "verdict": "FAIL", "digest": "9f2c", "version": "0.1.0",
                 "command": ["hunt", "--linux", "/home/me/linux", "--patch=/home/me/fix.patch", "--results", "/home/me/res", "--seed", "7"],
                 "linux": {"release": "6.12.1", "image": "00", "compiler": "clang 19", "patches": ["fix.patch"],
                           "subjects": ["%s"], "commit": "abc123"},
                 "replay": {"torture": "rcu", "machine": "/home/me/big.json", "machineProfile": {}, "settings": {}}}
                """.formatted(MARKUP));
        RunResult result = ResultFiles.readResult(run)
                .rechecked("TREE01", null, ConsoleAnalyser.analyse(run.resolve("console.log")));
        ResultFiles.write(run, result);
        story(rowCount).write(run);
        new Timeline(1, 2, 0, 4_000, List.of(new Bar(Bar.Type.TASK, 0, "task", 0, 4_000, false)), 0).write(run);
        return result;
    }

    private static StoryFile story(int rowCount) {
        StoryFile.Row stale = new StoryFile.Row(
                1_000, 1, "gp/9", "read state.seq = 4 STALE, is 8", "scan", "kernel/rcu/tree.c", 11, "drive:70");
        List<StoryFile.Row> rows = new ArrayList<>(List.of(stale));
        while (rows.size() < rowCount) {
            rows.add(new StoryFile.Row(
                    3_000,
                    rows.size() % 2,
                    "READER",
                    "write count = " + rows.size(),
                    "enter",
                    "kernel/rcu/tree.c",
                    10,
                    ""));
        }
        rows.add(new StoryFile.Row(4_000, 0, "READER", "! FAILURE", "", "", 0, ""));
        StoryFile.Excerpt excerpt =
                new StoryFile.Excerpt(10, List.of("\tcount++;", "\tseq = state.seq; /* " + MARKUP + " */"));
        return new StoryFile(
                1,
                rows,
                0,
                Map.of("kernel/rcu/tree.c:10", excerpt, "kernel/rcu/tree.c:11", excerpt),
                new OrderingFinding(
                        OrderingFinding.Conclusion.NEEDED,
                        List.of(new OrderingFinding.Trial("arm64", 5, 3), new OrderingFinding.Trial("sc", 50, 0)),
                        List.of(new OrderingFinding.Need(List.of(stale)))));
    }
}

package dev.kvmsim.command;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.run.results.Recheck;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.sweep.SweepLock;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(300)
class SweepCommandTest {
    @TempDir
    static Path directory;

    private static Sweeps sweeps;
    private static String plan;

    @BeforeAll
    static void runTheWholeSweep() throws IOException {
        sweeps = new Sweeps(directory);
        plan = sweeps.plan(
                "plan",
                "{'seed': 5, 'matrix': {'configs': 'TINY01 BUSTED', 'machines': ['sc', 'x86'], 'duration': '1s', 'seeds': 2}}");
        Output whole = sweeps.run("whole", "sweep", plan, "--cpus", "1", "--json");
        assertThat(whole.status()).as(whole.err()).isZero();
        assertThat(whole.out()).isEqualTo(Files.readString(directory.resolve("whole/summary.json")));
    }

    @Test
    void onlyRunsThatFailKeepTheirFiles() throws IOException {
        assertThat(sweeps.outcomes("whole")).hasSize(8);
        assertThat(directory.resolve("whole/runs").toFile().list())
                .hasSize(4)
                .allMatch(name -> name.contains("BUSTED"));
        assertThat(directory.resolve("whole/runs/rcu.BUSTED.x86.6/BUSTED/ticket.md"))
                .exists();
        assertThat(ResultFiles.readSummary(directory.resolve("whole")).count(Verdict.FAIL))
                .isEqualTo(4);
    }

    @Test
    void recheckSeesEveryRun() {
        assertThat(Recheck.of(directory.resolve("whole"), false))
                .hasSize(8)
                .filteredOn(run -> run.verdict() == Verdict.PASS)
                .hasSize(4);
    }

    @Test
    void theReproducerIsTheRunThatFailedSoonestAndItsCommandGivesItsDigest() throws IOException {
        JsonNode summary = sweeps.summary("whole");
        JsonNode finding = summary.at("/sweep/expectedFailures/0");
        JsonNode soonest = summary.get("runs")
                .valueStream()
                .filter(run -> run.at("/failures/0/signature").equals(finding.get("signature")))
                .min(Comparator.comparingDouble(
                        run -> run.at("/failures/0/time").asDouble()))
                .orElseThrow();
        assertThat(finding.at("/shortest/run")).isEqualTo(soonest.get("name"));

        sweeps.run(
                "alone",
                finding.at("/shortest/command").asText().replace("kvm-sim ", "").split(" "));
        assertThat(sweeps.summary("alone").at("/runs/0/digest")).isEqualTo(soonest.get("digest"));
    }

    @Tag("long")
    @Test
    void mergedShardsEqualTheWholeAndAMissingOneIsNamed() throws IOException {
        for (int shard = 1; shard <= 2; shard++) {
            assertThat(sweeps.run("shards/" + shard, "sweep", plan, "--cpus", "1", "--shard", shard + "/2")
                            .status())
                    .isZero();
        }
        String first = directory.resolve("shards/1").toString();

        assertThat(sweeps.run("merged", "merge", directory.resolve("shards").toString())
                        .status())
                .isZero();
        assertThat(sweeps.outcomes("merged")).isEqualTo(sweeps.outcomes("whole"));
        assertThat(sweeps.summary("merged").at("/sweep/coverage"))
                .isEqualTo(sweeps.summary("whole").at("/sweep/coverage"));
        assertThat(directory.resolve("merged/runs").toFile().list()).hasSize(4);

        Output half = sweeps.run("half", "merge", first);
        assertThat(half.status()).isEqualTo(1);
        assertThat(half.err()).contains("shard 2/2 is missing");
        assertThat(sweeps.summary("half").at("/sweep/verdict").asText()).isEqualTo("INCOMPLETE");
        assertThat(sweeps.run("twice", "merge", first, first).err()).contains("is shard 1/2, and so is");
        assertThat(sweeps.run(
                                "mixed",
                                "merge",
                                first,
                                directory.resolve("whole").toString())
                        .err())
                .contains("is not of the same sweep");
    }

    @Test
    void resumeMakesOnlyTheRunsWhoseLinesAreCutOrDamaged() throws IOException {
        FileUtils.copyDirectory(
                directory.resolve("whole").toFile(), directory.resolve("cut").toFile());
        Path journal = directory.resolve("cut/journal/1-of-1.jsonl");
        List<String> lines = new ArrayList<>(Files.readAllLines(journal));
        lines.set(5, "\0\0\0");
        String kept = String.join("\n", lines.subList(0, 7)) + "\n";
        Files.writeString(journal, kept + lines.get(7).substring(0, 40));

        Output resumed = sweeps.run("cut", "sweep", plan, "--resume", "--cpus", "1");

        assertThat(resumed.status()).as(resumed.err()).isZero();
        assertThat(journal).content().startsWith(kept).hasLineCount(9);
        assertThat(sweeps.outcomes("cut")).isEqualTo(sweeps.outcomes("whole"));
    }

    @Test
    @SuppressWarnings("try")
    void aDirectoryTakesNoSecondSweep() throws IOException {
        assertThat(sweeps.run("whole", "sweep", plan).err()).contains("already holds a sweep");
        assertThat(sweeps.run("whole", "sweep", plan, "--resume", "--seed", "6").err())
                .contains("its seed is 5, not 6");
        assertThat(sweeps.run("whole", "sweep", plan, "--resume", "--kasan").err())
                .contains("holds another sweep");
        try (SweepLock held = SweepLock.ofSweep(directory.resolve("whole"))) {
            assertThat(sweeps.run("whole", "sweep", "--resume").err()).contains("another sweep is writing here");
        }
    }

    @Tag("long")
    @Test
    void aBustedThatPassesFailsTheSweepAndABaselineTellsWhatChanged() throws Exception {
        String json = "{'matrix': [{'configs': 'TINY01', 'expect': '%s'}, {'configs': 'BUSTED', 'expect': 'PASS'},"
                + " {'name': 'blind', 'configs': 'BUSTED', 'bootargs': '%s'}]}";
        String[] options = {
            "sweep", directory.resolve("next.json").toString(), "--seed=5", "--duration=1s", "--cpus=1", "--json"
        };
        sweeps.plan("next", json.formatted("FAIL", ""));
        assertThat(sweeps.run("before", options).status()).isEqualTo(3);
        sweeps.plan("next", json.formatted("PASS", "rcutorture.torture_type=rcu"));
        options[5] = "--baseline=" + directory.resolve("before");

        assertThat(sweeps.run("after", options).status()).isEqualTo(3);

        JsonNode changes = sweeps.summary("after").at("/sweep/baseline");
        assertThat(changes.get("newFailures")).hasToString("[\"unexpected-pass:BUSTED\"]");
        assertThat(changes.get("fixed")).hasToString("[\"unexpected-pass:TINY01\"]");
        assertThat(changes.get("stillFailing"))
                .containsExactly(sweeps.summary("before").at("/sweep/expectedFailures/0/signature"));
        assertThat(directory.resolve("after/report.html"))
                .content()
                .contains("fixed: <code>unexpected-pass:TINY01", "FAIL 1/1", "never reached");
        assertThat(DocumentBuilderFactory.newInstance()
                        .newDocumentBuilder()
                        .parse(directory.resolve("after/junit.xml").toFile())
                        .getElementsByTagName("failure")
                        .getLength())
                .isEqualTo(2);
    }

    @Test
    void aSpentBudgetIsNoPass() throws IOException {
        String endless = sweeps.plan("endless", "{'budget': '1s', 'matrix': {'configs': 'TREE01', 'duration': '1d'}}");

        Output output = sweeps.run("spent", "sweep", endless);

        assertThat(output.status()).isEqualTo(3);
        assertThat(output.out()).contains("The budget is spent", "INCOMPLETE", "1 not run");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {'matrix': [{},~{'machine': 'sc'}]}        |               | bad.json:2: matrix[1].machine: unknown key 'machine'; did you mean machines?
            {'budjet': '1h'}                           |               | bad.json:1: budjet: unknown key
            {'matrix': {'seeds': 0}}                   |               | matrix.seeds: expected a whole number from 1
            {'matrix': {'checkers': ['none', 'kasn']}} |               | matrix.checkers[1]: unknown checker 'kasn'
            {'matrix': [~{'configs': 'TREE99'}]}       |               | bad.json:2: matrix[0]: --configs: unknown scenario
            {'matrix': {'machines': ['sc', 'sc']}}     |               | is in the matrix twice
            {'matrix': {'seeds': 1000000}}             |               | too large
            {'matrix': []}                             |               | the list is empty
            {'matrix': {},~'matrix': {}}               |               | bad.json:2: not valid JSON: Duplicate
            {'matrix': {}                              |               | not valid JSON
            ``                                         |               | expected an object
            {'matrix': {'duration': '1s'}}             | --duration=2s | does not leave this open
            {'matrix': {}}                             | --shard=1/3   | the shards need the same seed
            {'matrix': {}}                             | --shard=0/3   | is not from 1/N to N/N
            {'matrix': {}}                             | --partition=p | need --executor slurm
            {'matrix': {}}                             | --baseline=no | no such directory
            """)
    void aBadPlanGetsOneLineThatNamesThePlaceAndLeavesNothing(String json, String option, String message)
            throws IOException {
        Output output = sweeps.run(
                "bad", "sweep", sweeps.plan("bad", json.replace('~', '\n')), option == null ? "--json" : option);

        assertThat(output.status()).isEqualTo(1);
        assertThat(output.err().lines().filter(line -> !line.contains("note: ")))
                .singleElement()
                .asString()
                .contains(message);
        assertThat(directory.resolve("bad")).doesNotExist();
    }

    @ParameterizedTest
    @CsvSource({"smoke --dryrun sched", "--dryrun nightly"})
    void aBundledPlanIsValidAndHasRunsThatMustFail(String arguments) {
        Output output = sweeps.run("dry", ("sweep " + arguments).split(" "));

        assertThat(output.status()).as(output.err()).isZero();
        assertThat(output.out()).contains("expects PASS", "expects FAIL");
    }
}

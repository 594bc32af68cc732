package dev.kvmsim.command;

import static dev.kvmsim.command.Output.kvmSim;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** hunt, replay and barriers. Budgets are far above what a find takes, so no test depends on the host's speed. */
class DebuggingCommandsTest {
    private static final ObjectMapper JSON = new ObjectMapper();

    @TempDir
    static Path results;

    private static Output hunt;
    private static Path found;

    @TempDir
    Path scratch;

    private static Output search(String datestamp, String args) {
        return kvmSim(Stream.concat(
                        Stream.of(args.split(" ")),
                        Stream.of("--results", results.toString(), "--datestamp", datestamp, "--seed", "1"))
                .toArray(String[]::new));
    }

    private static JsonNode read(Path file) throws IOException {
        return JSON.readTree(file.toFile());
    }

    private Path edited(Consumer<ObjectNode> edit) throws IOException {
        ObjectNode result = (ObjectNode) read(found.resolve("result.json"));
        edit.accept(result);
        Files.writeString(scratch.resolve("result.json"), result.toString());
        return scratch;
    }

    @BeforeAll
    static void find() {
        // Which try fails first on several cores, and what it shrinks to, depend on the host's speed.
        hunt = search(
                "find",
                "hunt --configs TREE02 --inject sync-returns-early --budget 5m --cpus 1 --no-shrink"
                        + " --bootargs rcutorture.verbose=1 --bootargs rcutorture.test_kfree=0");
        found = results.resolve("find/TREE02");
    }

    @Test
    void aFindExitsWithThreeAndLeavesOneRunWithItsReports() throws IOException {
        assertThat(hunt.status()).as(hunt.err()).isEqualTo(3);
        assertThat(hunt.out()).contains("Found in ", "too-short-gp", "kvm-sim replay");
        assertThat(read(results.resolve("find/summary.json")).get("runs")).hasSize(1);
        assertThat(read(results.resolve("find/hunt.json")).get("found").asBoolean())
                .isTrue();
        assertThat(results.resolve("find/command.txt")).content().startsWith("kvm-sim hunt ");
        assertThat(results.resolve("find/report.html")).content().contains("class=\"overlap\"");
    }

    @Test
    void aFindIsShrunkAndKeepsItsKind() {
        Output shrunk =
                search("shrunk", "hunt --configs TREE02 --inject sync-returns-early --budget 5m --shrink-budget 2s");
        assertThat(shrunk.status()).as(shrunk.err()).isEqualTo(3);
        assertThat(shrunk.out()).containsSubsequence("Found in ", "too-short-gp", "Shrunk in ", "too-short-gp");
        assertThat(results.resolve("shrunk/TREE02/ticket.md")).content().contains("It needs no reordering");
    }

    @Test
    void theTicketHasTheStoryTheMachineAndTheInjectedBug() {
        assertThat(found.resolve("ticket.md"))
                .content()
                .contains(
                        "READER:",
                        "PreemptibleReaders.java:",
                        "TREE02 on arm64",
                        "- Injected bug: `sync-returns-early`")
                .doesNotContain("Oracle.java", results.toString());
    }

    @Test
    @Tag("long")
    void aFailureThatRestsOnReorderingNamesTheLoadAndTheStoreThatItMissed() throws IOException {
        search("stale", "hunt --configs SRCU-N --inject srcu-lock-no-barrier --budget 5m --cpus 1 --shrink-budget 1s");
        JsonNode ordering = read(results.resolve("stale/SRCU-N/story.json")).get("ordering");

        assertThat(ordering.get("trials").findValuesAsText("machine")).containsExactly("arm64", "x86", "sc");
        assertThat(ordering.at("/trials/2/failures").asInt(-1)).isZero();
        assertThat(ordering.at("/needs/0/rows/0/text").asText()).startsWith("write ");
        assertThat(ordering.at("/needs/0/rows/1/text").asText()).contains("STALE");
    }

    @Test
    void aBisectionHearsOfAFailureAsOneAndOfAllElseAsUntestable() {
        assertThat(search("good", "--configs TINY01 --duration 1s --bisect").status())
                .isZero();
        assertThat(search("bad", "--configs BUSTED --duration 1s --machine sc --bisect")
                        .status())
                .isOne();
        assertThat(search("unknown", "hunt --bisect --configs ABSENT").status()).isEqualTo(125);
        assertThat(search("mistyped", "hunt --bisect --budgit 1s").status()).isEqualTo(125);
    }

    @Test
    void aHuntInTheWrongScenarioNamesTheRightOne() {
        Output wrong = search("wrong", "hunt --configs TINY01 --inject rwsem-reader-no-acquire --budget 1s --cpus 1");
        assertThat(wrong.status()).isZero();
        assertThat(wrong.out()).contains("--torture lock --configs LOCK03");
    }

    @Test
    void theStoryOfAStallStartsAtTheStoreThatWasLeftStanding() {
        search(
                "stall",
                "--configs TREE05 --inject qs-report-dropped --duration 6s --kconfig CONFIG_NR_CPUS=2"
                        + " --bootargs rcupdate.rcu_cpu_stall_timeout=3");
        Output replay = kvmSim("replay", results.resolve("stall/TREE05").toString());
        assertThat(replay.out())
                .containsPattern("(?m)^0\\.\\d+ .*write node.waitingFor\\[\\d+\\] = [1-9].* GracePeriodThread.java")
                .containsSubsequence("those values stand", "read node.waitingFor", "! FAILURE");
    }

    @Test
    void whatTheUserSetIsNotVaried() throws IOException {
        JsonNode settings = read(found.resolve("result.json")).at("/replay/settings");
        assertThat(settings.get("rcutorture.verbose").asText()).isEqualTo("1");
        assertThat(settings.get("rcutorture.onoff_holdoff").asText()).isEqualTo("0s");
    }

    @Test
    void marksNeverReachedAreListedInEveryReport() throws IOException {
        JsonNode result = read(found.resolve("result.json"));
        String mark = result.at("/marksNeverReached/0").asText();
        assertThat(result.get("marks").get(mark).asLong()).isZero();
        assertThat(read(results.resolve("find/summary.json")).get("marksNeverReached"))
                .isEqualTo(result.get("marksNeverReached"));
        assertThat(results.resolve("find/summary.txt")).content().contains("never reached: " + mark);
        assertThat(results.resolve("find/report.html")).content().contains("id=\"coverage\"");
    }

    @Test
    void aCleanHuntExitsWithZeroAndKeepsNoRun() throws IOException {
        Output clean = search("clean", "hunt --configs TINY01,SRCU-T --budget 1s --json");
        assertThat(clean.status()).as(clean.err()).isZero();
        assertThat(clean.json().get("runs")).isEmpty();
        assertThat(clean.err()).contains("Nothing found in ");
        assertThat(results.resolve("clean").toFile().listFiles()).noneMatch(File::isDirectory);
    }

    @Test
    void resultJsonAloneReplaysToTheSameDigestWithAStoryAndATrace() throws IOException {
        Output replay = kvmSim("replay", edited(result -> {}).toString());
        assertThat(replay.status()).as(replay.err()).isEqualTo(3);
        assertThat(replay.out())
                .contains(
                        read(found.resolve("result.json")).get("digest").asText() + ": the same", "READER", "! FAILURE")
                .containsPattern("\\|CPU \\d")
                .containsPattern("READER .* write reader.depth\\[\\d+\\] = 1.* PreemptibleReaders.java:\\d+");
        assertThat(replay.out().lines()).hasSizeLessThanOrEqualTo(60);
        JsonNode events = read(scratch.resolve("trace.json")).get("traceEvents");
        assertThat(events.findValuesAsText("ph")).contains("M", "X", "i", "b", "e");
        assertThat(events.findValuesAsText("name")).anyMatch(name -> name.startsWith("BLAMED: reader"));
    }

    @Test
    void aBundleReplaysAndAllShowsTheBookkeeping() {
        Output replay = kvmSim("replay", found.resolve("bundle.zip").toString(), "--all");
        assertThat(replay.out()).contains(": the same", "scheduler.beforeSwitch", "~ interrupt");
    }

    @Test
    void anotherVersionSaysSoAndTheSameVersionMustAgree() throws IOException {
        Output other = kvmSim(
                "replay",
                edited(result -> result.put("version", "0.0.1+0").put("digest", "1"))
                        .toString());
        assertThat(other.out()).contains("made by kvm-sim 0.0.1+0", "DIFFERENT");
        assertThat(other.status()).isEqualTo(3);
        Output same =
                kvmSim("replay", edited(result -> result.put("digest", "1")).toString());
        assertThat(same.out()).contains("DIFFERENT").doesNotContain("made by");
        assertThat(same.status()).isEqualTo(4);
    }

    @Test
    void untilDumpsTasksRunQueuesAndTheTree() {
        Output replay = kvmSim("replay", found.toString(), "--until", "500us");
        assertThat(replay.status()).as(replay.err()).isZero();
        assertThat(replay.out()).contains("Stopped at 0.000500 s", "Run queues:", " CPU 0: ", "task:init", "rcu_node");
        assertThat(kvmSim("replay", found.toString(), "--until", "1h").out()).contains("before --until");
    }

    @Test
    void aDamagedTimelineCostsTheReportNothingElse() throws IOException {
        Path run = Files.createDirectory(scratch.resolve("run"));
        for (String file : List.of("result.json", "console.log")) {
            Files.copy(found.resolve(file), run.resolve(file));
        }
        Files.writeString(
                run.resolve("timeline.json"), "{\"format\": 1, \"cpus\": 2000000000, \"toNanos\": 1, \"bars\": []}");
        assertThat(kvmSim(
                                "recheck",
                                run.toString(),
                                "--report",
                                scratch.resolve("out").toString())
                        .status())
                .isEqualTo(3);
        assertThat(scratch.resolve("out/report.html"))
                .content()
                .contains("too-short-gp")
                .doesNotContain("Before the failure");
    }

    @Test
    void badInputGetsOneLine() throws IOException {
        Path unknown = edited(result -> ((ObjectNode) result.at("/replay/settings")).put("no.such", "1"));
        Map<List<String>, String> cases = Map.of(
                List.of("replay", results.resolve("find").toString()), "name one of its runs",
                List.of("replay", results.resolve("absent").toString()), "absent",
                List.of("replay", found.resolve("console.log").toString()), "recheck takes logs",
                List.of("replay", unknown.toString()), "no.such",
                List.of("replay", found.toString(), "--until", "soon"), "--until",
                List.of("replay", found.toString(), "--rows", "0"), "--rows",
                List.of("hunt", "--budget", "1.5s"), "--budget");
        cases.forEach((args, cause) -> {
            Output output = kvmSim(args.toArray(String[]::new));
            assertThat(output.status()).as(args.toString()).isEqualTo(1);
            assertThat(output.err()).contains(cause).hasLineCount(1);
        });
    }

    @Test
    void barriersRefusesAScenarioThatFailsAnyway() {
        Output output = search("unsound", "barriers --configs BUSTED --budget 5m");
        assertThat(output.status()).isEqualTo(3);
        assertThat(output.out()).contains("fails with no barrier dropped").doesNotContain("Shown necessary");
    }

    @Test
    @Tag("long")
    void aRedundantBarrierIsNotShownNecessary() throws IOException {
        Output output = search("barriers", "barriers --configs SRCU-N --only srcu.beforeFlip --budget 4s --json");
        assertThat(output.status()).as(output.err()).isZero();
        assertThat(output.json().get("barriers").findValuesAsText("necessary")).containsExactly("false");
        assertThat(output.err()).contains("Not shown necessary within 4s");
    }

    @Test
    @Tag("long")
    void theShrunkStoryOfASingleScanFitsInSixtyLines() throws IOException {
        search("srcu", "hunt --configs SRCU-P --inject srcu-single-scan --budget 5m --shrink-budget 30s --cpus 1");
        assertThat(read(results.resolve("srcu/hunt.json")).get("shrunkTo")).isNotEmpty();
        assertThat(read(results.resolve("srcu/SRCU-P/result.json"))
                        .at("/replay/settings/nr_cpus")
                        .asInt(8))
                .isLessThan(8);
        String story =
                kvmSim("replay", results.resolve("srcu/SRCU-P").toString()).out();
        assertThat(story.lines()).hasSizeLessThanOrEqualTo(60);
        assertThat(story).contains("read srcu.flips", "write srcu.locks", "write srcu.flips", "read srcu.unlocks");
    }
}

package dev.kvmsim.boot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class GuestTest {
    private static final String BUSY = ".n_barrier_cbs=4 .onoff_interval=100ms .test_no_idle_hz=1";

    @Test
    void aSeedGivesTheSameLogAndDigestAndAnotherSeedDoesNot() {
        TortureRun first = TortureRun.of(BUSY, MemoryModel.WEAK, 7, Mutation.NONE);
        assertThat(TortureRun.of(BUSY, MemoryModel.WEAK, 7, Mutation.NONE)).isEqualTo(first);
        TortureRun other = TortureRun.of(BUSY, MemoryModel.WEAK, 8, Mutation.NONE);
        assertThat(other.outcome().digest()).isNotEqualTo(first.outcome().digest());
        assertThat(other.lines("Reader Pipe")).isNotEqualTo(first.lines("Reader Pipe"));
    }

    @ParameterizedTest
    @MethodSource("cleanTypes")
    void everyCorrectTypePassesWithRealWorkDone(String type) {
        String hotplug = type.equals("trivial") ? "" : " .onoff_interval=300ms";
        TortureRun run = TortureRun.of(".n_barrier_cbs=2 .torture_type=" + type + hotplug);
        assertThat(run.passed()).as(String.join("\n", run.console())).isTrue();
        assertThat(run.number("VER:")).isGreaterThan(2);
        assertThat(run.numbers("Reader Pipe:").get(1)).isPositive();
    }

    static Stream<String> cleanTypes() {
        return Flavours.names().stream().filter(name -> !name.contains("busted"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"busted", "rcu_busted"})
    void aBustedTypeFailsByTheOracleAndByThePipeline(String type) {
        TortureRun run = TortureRun.of(".torture_type=" + type);
        assertThat(run.printed("oracle: too-short-gp")
                        && run.printed("!!! Reader Pipe")
                        && run.printed("End of test: FAILURE"))
                .isTrue();
    }

    @Test
    void withoutTheOracleThePipelineStillCatchesIt() {
        TortureRun run = TortureRun.of(".torture_type=busted kvmsim.oracle=0");
        assertThat(run.printed("oracle:")).isFalse();
        assertThat(run.printed("!!! Reader Pipe")).isTrue();
    }

    @Test
    void aRunStopsSoonAfterItsFirstFailureUnlessToldToKeepGoing() {
        assertThat(TortureRun.of(".torture_type=busted").times("End of test").getFirst())
                .isLessThan(1.5);
        assertThat(TortureRun.of(".torture_type=busted kvmsim.keep_going=1")
                        .times("End of test")
                        .getFirst())
                .isGreaterThan(3);
    }

    @Test
    void aGuestThatCannotStopEndsWithItsTasksStatesAndAVerdict() {
        TortureRun run = TortureRun.of(
                "CONFIG_NR_CPUS=2 kvmsim.keep_going=1 .stat_interval=0",
                MemoryModel.SC,
                1,
                Mutation.of(Bug.QS_REPORT_DROPPED));
        assertThat(run.printed("BUG: guest hung")).isTrue();
        assertThat(run.printed("task:rcu_torture_fakewriter state:S")).isTrue();
        assertThat(run.printed("End of test: FAILURE")).isTrue();
    }

    @Test
    void aWriterThatMakesNoProgressIsReportedAndAPausedOneIsNot() {
        String quiet =
                "CONFIG_NR_CPUS=2 .nreaders=1 .shutdown_secs=50 .stat_interval=2 kvmsim.oracle=0 rcupdate.rcu_cpu_stall_suppress=1";
        assertThat(TortureRun.of(
                                quiet + " .stutter=0 .gp_sync=1", MemoryModel.SC, 1, Mutation.of(Bug.QS_REPORT_DROPPED))
                        .printed("??? Writer stall state RTWS_SYNC"))
                .isTrue();
        TortureRun paused = TortureRun.of(quiet);
        assertThat(paused.passed()).isTrue();
        assertThat(paused.lines(" ver: ").stream().map(line -> line.replaceAll(".* ver: (\\d+) .*", "$1")))
                .doesNotHaveDuplicates();
    }

    private static long failingSeeds(String settings, MemoryModel memory, Mutation mutation, String symptom) {
        return LongStream.rangeClosed(1, 4)
                .filter(seed -> {
                    TortureRun run = TortureRun.of(".stutter=0 " + settings, memory, seed, mutation);
                    assertThat(run.passed() || run.console().stream().anyMatch(line -> line.matches(symptom)))
                            .isTrue();
                    return !run.passed();
                })
                .count();
    }

    @Test
    void srcuWithoutItsReadSideBarrierEndsAGracePeriodEarlyOnX86AndNotOnSc() {
        Mutation bug = Mutation.of(Bug.SRCU_LOCK_NO_BARRIER);
        String tooShort = ".*(oracle: too-short-gp|!!! Reader Pipe: +\\d+ \\d+ [1-9]).*";
        assertThat(failingSeeds(".torture_type=srcu .gp_exp=1 .shutdown_secs=5", MemoryModel.TSO, bug, tooShort))
                .isPositive();
        assertThat(failingSeeds(".torture_type=srcu .gp_exp=1 .shutdown_secs=5", MemoryModel.SC, bug, tooShort))
                .isZero();
    }

    @Test
    void publicationWithoutItsReleaseShowsAsRtmbeOnArm64AndNotOnX86() {
        Mutation bug = Mutation.of(Bug.PUBLISH_WITHOUT_RELEASE);
        assertThat(failingSeeds("", MemoryModel.WEAK, bug, ".*rtmbe: [1-9].*")).isPositive();
        assertThat(failingSeeds("", MemoryModel.TSO, bug, ".*rtmbe: [1-9].*")).isZero();
    }

    @Test
    void eachStrategyGivesItsOwnRunAndAllPass() {
        assertThat(Stream.of("random", "delay", "mixed", "priority", "focus")
                        .map(name -> TortureRun.of("kvmsim.strategy=" + name)))
                .allMatch(TortureRun::passed)
                .extracting(run -> run.outcome().digest())
                .doesNotHaveDuplicates();
    }

    @Test
    void jitterTakesTimeFromTheCpus() {
        String calm = "CONFIG_NR_CPUS=1 .nreaders=1 kvmsim.strategy=random kvmsim.jitter_";
        long reads = TortureRun.of(calm + "threads=0").number("Reader Pipe:");
        assertThat(TortureRun.of(calm + "sleep=10ms kvmsim.jitter_spin=100ms").number("Reader Pipe:"))
                .isLessThan(reads / 2);
    }
}

package dev.kvmsim.torture.rcu;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.boot.TortureRun;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each of rcutorture's parameters has its effect. */
class RcuTortureParamsTest {
    private static TortureRun passing(String settings) {
        TortureRun run = TortureRun.of(settings);
        assertThat(run.passed()).as(String.join("\n", run.console())).isTrue();
        return run;
    }

    private static int threads(String settings, String name) {
        return passing(".verbose=1 .shutdown_secs=1 " + settings)
                .lines("Creating " + name + " task")
                .size();
    }

    @ParameterizedTest
    @CsvSource({
        ".verbose=1, rcu_torture_reader, 8",
        ".nreaders=3, rcu_torture_reader, 3",
        ".nreaders=-1, rcu_torture_reader, 3",
        ".nreaders=-9, rcu_torture_reader, 1",
        ".verbose=0, rcu_torture_reader, 0",
        ".verbose=1, rcu_torture_fakewriter, 4",
        ".nfakewriters=2, rcu_torture_fakewriter, 2",
        ".nfakewriters=-3, rcu_torture_fakewriter, 0",
        ".n_barrier_cbs=3, rcu_torture_barrier_cbs, 3",
        ".n_barrier_cbs=-1, rcu_torture_barrier, 0",
        ".test_no_idle_hz=0, torture_shuffle, 0",
        ".test_no_idle_hz=1, torture_shuffle, 1",
        ".test_no_idle_hz=1 .shuffle_interval=-1, torture_shuffle, 0",
        ".fwd_progress=0, rcu_torture_fwd_prog, 0",
        ".fwd_progress=-1, rcu_torture_fwd_prog, 4",
        ".read_exit_burst=0, rcu_torture_read_exit, 0",
        ".test_boost=1, rcu_torture_boost, 0",
        ".test_boost=2, rcu_torture_boost, 4",
        "CONFIG_RCU_BOOST=y .test_boost=1, rcu_torture_boost, 4",
        "CONFIG_RCU_BOOST=y .test_boost=0, rcu_torture_boost, 0",
        "CONFIG_HOTPLUG_CPU=n .onoff_interval=1, torture_onoff, 0",
        ".cbflood_n_burst=0, rcu_torture_cbflood, 0"
    })
    void parametersDecideWhichThreadsRun(String settings, String name, int count) {
        assertThat(threads(settings, name)).isEqualTo(count);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "normal",
                "sync",
                "exp",
                "cond",
                "cond_exp",
                "cond_full",
                "cond_exp_full",
                "poll",
                "poll_exp",
                "poll_full",
                "poll_exp_full"
            })
    void oneGpParameterMakesThatTheOnlyKindOfUpdate(String kind) {
        TortureRun run = passing(".shutdown_secs=2 .gp_" + kind + "=1");
        assertThat(run.printed("Testing 1 update types.")).isTrue();
        assertThat(run.number("VER:")).isGreaterThan(3);
        assertThat(run.hits("expedited: grace period began") > 0).isEqualTo(kind.contains("exp"));
    }

    @Test
    void aKindOfUpdateThatTheFlavourLacksIsNamed() {
        assertThat(passing(".torture_type=rcu_sync .gp_exp=1").printed("gp_exp without primitives"))
                .isTrue();
    }

    @Test
    void barriersAreCountedAndASynchronousTypeRefusesThem() {
        List<Long> barriers = passing(".n_barrier_cbs=4").numbers("barrier:");
        assertThat(barriers.getFirst()).isGreaterThan(10).isEqualTo(barriers.get(1));
        TortureRun refused = TortureRun.of(".n_barrier_cbs=4 .torture_type=rcu_sync");
        assertThat(refused.printed("Call or barrier ops missing for rcu_sync")).isTrue();
        assertThat(refused.number("barrier:")).isZero();
    }

    @Test
    void timersReadOnlyWithIrqreader() {
        assertThat(passing("").number(" nt:")).isGreaterThan(100);
        assertThat(passing(".irqreader=0").number(" nt:")).isZero();
    }

    @Test
    void mixedSectionsMakeUnlocksDeferTheirReports() {
        String deferred = "tree: unlock put off its report";
        assertThat(passing(".irqreader=0").hits(deferred)).isPositive();
        assertThat(passing(".irqreader=0 .extendables=0").hits(deferred)).isZero();
    }

    @Test
    void statisticsComeAtTheirIntervalAndShowStutterPausingTheReaders() {
        TortureRun run = passing(".stat_interval=1 .stutter=2500ms .shutdown_secs=6500ms");
        List<String> pipes = run.lines("Reader Pipe").stream()
                .map(line -> line.substring(line.indexOf(']')))
                .toList();
        assertThat(pipes).hasSize(7);
        assertThat(pipes.get(3)).isEqualTo(pipes.get(2));
        assertThat(pipes.get(5)).isNotEqualTo(pipes.get(3));
        assertThat(run.times("End of test").getFirst()).isBetween(6.5, 7.5);
        assertThat(passing("").lines("Reader Pipe")).hasSize(1);
    }

    @Test
    void aTestThatIsNotRunnableDoesNothing() {
        TortureRun run = TortureRun.of(".torture_runnable=0");
        assertThat(run.number("VER:") + run.number("Reader Pipe:")).isZero();
    }

    @Test
    void shufflingMovesTheThreadsMoreOftenAtAShorterInterval() {
        String calm = ".test_no_idle_hz=1 .nreaders=1 .nfakewriters=0 kvmsim.strategy=random .shuffle_interval=";
        String migrated = "scheduler: task migrated";
        assertThat(passing(calm + "10ms").hits(migrated))
                .isGreaterThan(passing(calm + "10").hits(migrated) + 20);
    }

    @Test
    void hotplugStartsAfterItsHoldoffAndKeepsToItsInterval() {
        TortureRun run = passing(".onoff_holdoff=2 .onoff_interval=500j .shutdown_secs=5 .verbose=2");
        List<Double> times = run.times("torture_onoff task: o");
        assertThat(times).hasSizeBetween(4, 6);
        assertThat(times.getFirst()).isBetween(2.0, 2.5);
        List<Long> counts = run.numbers("onoff:");
        assertThat(counts.get(0) + counts.get(2)).isEqualTo(times.size());
    }

    @Test
    void forcingComesInBurstsOfTheGivenShape() {
        TortureRun run = passing("kvmsim.strategy=random .fqs_duration=1000 .fqs_holdoff=100 .fqs_stutter=900ms");
        assertThat(run.hits("torture: forced a scan")).isBetween(20L, 30L);
    }

    @Test
    void floodsHaveTheGivenShapeAndPace() {
        // The other sources of callbacks are off, as they cut batches short too.
        String flood =
                ".nreaders=1 .irqreader=0 .test_kfree=0 .gp_sync=1 .cbflood_inter_holdoff=1s .cbflood_n_per_burst=";
        String cutShort = "tree: batch ended with callbacks still ready";
        TortureRun small = passing(flood + "100 .cbflood_n_burst=1 .shutdown_secs=2500ms");
        assertThat(small.number("cbflood:")).isEqualTo(2);
        assertThat(passing(flood + "100 .cbflood_n_burst=9").hits(cutShort)).isGreaterThan(3 * small.hits(cutShort));
        assertThat(passing(flood + "900 .cbflood_n_burst=1").hits(cutShort)).isGreaterThan(3 * small.hits(cutShort));
        assertThat(passing(flood + "100 .cbflood_intra_holdoff=500 .shutdown_secs=3300ms")
                        .number("cbflood:"))
                .isEqualTo(1);
    }

    @Test
    void readExitEpisodesHaveTheGivenSizeAndPace() {
        assertThat(passing(".read_exit_burst=3").number("read-exits:")).isEqualTo(3);
        assertThat(passing(".read_exit_burst=3 .read_exit_delay=2").number("read-exits:"))
                .isEqualTo(6);
    }

    @Test
    void togglersSwitchOffloadingAtTheirPace() {
        String offloaded = "CONFIG_RCU_NOCB_CPU=y rcu_nocbs=0-1 .onoff_interval=200ms .nocbs_nthreads=2 .nocbs_toggle=";
        TortureRun run = passing(offloaded + "10");
        assertThat(run.numbers("nocb-toggles:")).allMatch(count -> count > 0);
        assertThat(run.number("nocb-toggles:"))
                .isEqualTo(run.lines("rcu: Offloading").size());
        assertThat(passing(offloaded + "10000").numbers("nocb-toggles:")).containsExactly(0L, 0L);
    }

    @Test
    void aTicklessCpuIsNeverDeOffloaded() {
        TortureRun run = passing(
                "CONFIG_NO_HZ_FULL=y nohz_full=1 CONFIG_RCU_NOCB_CPU=y rcu_nocbs=0-1 .onoff_interval=200ms .nocbs_nthreads=2 .nocbs_toggle=10");

        assertThat(run.lines("smpboot: CPU 1 is now offline")).isNotEmpty();
        assertThat(run.lines("De-offloading 1")).isEmpty();
    }

    @Test
    void theBoostTestPassesWithBoostingAndFailsWithout() {
        String test =
                ".stutter=0 .test_boost=2 .test_boost_interval=1 .test_boost_duration=2 .shutdown_secs=5500ms .nreaders=30 rcutree.kthread_prio=2";
        assertThat(passing(test + " CONFIG_RCU_BOOST=y").number(" rtb:")).isEqualTo(8);
        assertThat(TortureRun.of(test + " .shutdown_secs=30").number("rtbf:")).isPositive();
    }

    @ParameterizedTest
    @CsvSource({
        ".stall_cpu=5, self-detected stall on CPU",
        ".stall_cpu=5 .stall_cpu_irqsoff=1, detected stalls on CPUs/tasks",
        ".stall_cpu=5 .stall_cpu_block=1 CONFIG_PREEMPT=n, BUG: scheduling while atomic",
        ".stall_cpu=5 .torture_type=srcu, self-detected stall on CPU",
        ".stall_gp_kthread=5, kthread starved for"
    })
    void eachKindOfStallGivesItsWarning(String settings, String warning) {
        TortureRun run =
                TortureRun.of("rcupdate.rcu_cpu_stall_timeout=3 .stall_cpu_holdoff=1 .shutdown_secs=20 " + settings);
        assertThat(run.times(warning).getFirst()).isBetween(1.0, 6.0); // While the stall lasts.
        assertThat(run.printed("End of test: FAILURE")).isTrue();
    }

    @Test
    void theKconfigOptionSetsTheStallTimeout() {
        TortureRun run =
                TortureRun.of("CONFIG_RCU_CPU_STALL_TIMEOUT=3 .stall_cpu_holdoff=1 .stall_cpu=5 .shutdown_secs=7");
        assertThat(run.times("self-detected stall on CPU").getFirst()).isBetween(3.0, 4.6);
    }

    @Test
    void shortStallsRepeatWithoutAWarning() {
        assertThat(passing(".stall_cpu=1 .stall_cpu_holdoff=1 .stall_cpu_repeat=1 .shutdown_secs=7")
                        .lines("rcu_torture_stall end."))
                .hasSize(2);
    }

    @Test
    void forwardProgressIsTestedAfterItsHoldoffForAShareOfTheStallTimeout() {
        TortureRun run = passing(".fwd_progress_holdoff=1 .fwd_progress_div=21 .shutdown_secs=3");
        assertThat(run.times("Starting forward-progress test").getFirst()).isBetween(1.0, 1.2);
        assertThat(run.number("n_max_cbs:")).isGreaterThan(100);
        assertThat(run.number("rcu_torture_fwd_prog_nr: Duration")).isEqualTo(1_000);
    }

    @Test
    void aBusyLoopThatAlwaysOffersItsCpuAnswersRequestsWithoutATick() {
        String loop =
                "CONFIG_PREEMPT=n .nreaders=0 .fwd_progress_holdoff=1 .fwd_progress_div=21 .fwd_progress_need_resched=";
        assertThat(passing(loop + "0").outcome().steps())
                .isNotEqualTo(passing(loop + "1").outcome().steps());
    }

    @Test
    void aLongerGapMeansFewerReads() {
        assertThat(passing("kvmsim.read_gap=2ms").number("Reader Pipe:"))
                .isLessThan(passing("").number("Reader Pipe:") / 3);
    }

    @Test
    void shorterBurstsMeanMoreLulls() {
        String lulls = "torture: a lull saw every request end";
        assertThat(passing(".stutter=0 .shutdown_secs=10 kvmsim.longest_burst=10")
                        .hits(lulls))
                .isGreaterThan(2 * passing(".stutter=0 .shutdown_secs=10").hits(lulls));
    }
}

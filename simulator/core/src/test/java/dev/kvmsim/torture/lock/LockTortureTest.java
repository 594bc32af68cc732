package dev.kvmsim.torture.lock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.kvmsim.boot.GuestSpec;
import dev.kvmsim.boot.Plugin;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.bugs.Bug;
import dev.kvmsim.check.SpecCheck;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.locks.Lock;
import dev.kvmsim.locks.RtMutex;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Flavour;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class LockTortureTest {
    private static final String CHECKED = " CONFIG_KCSAN=y CONFIG_PROVE_LOCKING=y";

    @ParameterizedTest
    @CsvSource({
        "spin_lock, qspinlock: queued in an interrupt of a waiter",
        "spin_lock_irq, qspinlock: queued behind another CPU",
        "raw_spin_lock, qspinlock: waited on the pending bit",
        "raw_spin_lock_irq, qspinlock: waited on the pending bit",
        "rw_lock, qrwlock: writer queued",
        "rw_lock_irq, qrwlock: reader in an interrupt jumped the queue",
        "mutex_lock, osq: queued behind another spinner",
        "ww_mutex_lock, ww_mutex: backed off",
        "rtmutex_lock, locktorture: priority inversion resolved",
        "rwsem_lock, rwsem: reader queued",
        "percpu_rwsem_lock, percpu-rwsem: waiter queued"
    })
    void eachTypePassesUnderBothCheckersAndReachesItsSlowPath(String type, String slowPath) {
        LockRun run =
                LockRun.of("shutdown_secs=1 torture_type=" + type + CHECKED).passed();
        assertThat(run.hits(slowPath)).isPositive();
    }

    @Tag("long")
    @ParameterizedTest
    @EnumSource(MemoryModel.class)
    void eachTypeSurvivesHotplugNestingAndConstantPriorityChanges(MemoryModel memory) {
        String harsh = " shutdown_secs=10 stutter=2 onoff_interval=200ms nested_locks=3 rt_boost_factor=3" + CHECKED;
        LockType.BUILT_IN.stream()
                .skip(1)
                .forEach(type -> LockRun.of(
                                LockRun.spec("torture_type=" + type.name() + harsh, memory, 2, Mutation.NONE))
                        .passed());
    }

    @Test
    void aForestOfWaitersShowsALoanThatStopsShort() {
        String settings = "torture_type=rtmutex_lock kvmsim.whole_api=1 kvmsim.keep_going=1 stutter=0 shutdown_secs=3";
        Mutation oneLevel = Mutation.of(Bug.RTMUTEX_BOOST_ONE_LEVEL);

        assertThat(LockRun.of(settings).passed().hits("locktorture: a forest of loans was checked"))
                .isPositive();
        assertThat(LockRun.of(LockRun.spec(settings, MemoryModel.WEAK, 1, oneLevel))
                        .console())
                .contains("does not run at the priority of its highest waiter");
    }

    @Test
    void aForestOfWaitersShowsAnUnlockThatWakesNobody() {
        LockType.Factory factory = (kernel, name, rcu) ->
                name.startsWith("torture_forest_") ? new SilentLock(kernel) : new RtMutex(kernel, name);
        Plugin plugin = new Plugin() {
            @Override
            public List<String> types(Suite suite) {
                return List.of("mine");
            }

            @Override
            public Flavour flavour(String type, Kernel kernel) {
                throw new IllegalArgumentException(type);
            }

            @Override
            public LockType lock(String type) {
                return LockType.of(type, factory, LockType.Trait.INHERITS_PRIORITY);
            }
        };
        String settings = "torture_type=mine kvmsim.whole_api=1 kvmsim.keep_going=1 stutter=0 shutdown_secs=1";

        assertThat(LockRun.of(LockRun.spec(settings).with(plugin)).console())
                .contains("hang: a task sleeps on a lock that nobody holds");
    }

    /** Its unlock wakes nobody, so a waiter sleeps until its timeout. */
    private static final class SilentLock implements Lock {
        private final Kernel kernel;
        private boolean held;

        SilentLock(Kernel kernel) {
            this.kernel = kernel;
        }

        @Override
        public void lock() {
            while (held) {
                kernel.tasks().sleep(10 * Nanos.MILLISECOND);
            }
            held = true;
        }

        @Override
        public void unlock() {
            held = false;
        }
    }

    @Test
    void aBustedLockFailsExclusion() {
        assertThat(LockRun.of("torture_type=lock_busted").console())
                .containsSubsequence("oracle: lock-exclusion: two holders", "Fail: 1 !!!", "End of test: FAILURE");
    }

    @Test
    void aBustedLockFailsWithoutTheOracleToo() {
        assertThat(LockRun.of("torture_type=lock_busted kvmsim.oracle=0").console())
                .containsSubsequence("Fail: 1 !!!", "End of test: FAILURE")
                .doesNotContain("oracle:");
    }

    @Test
    void aLockWithoutOrderingShowsStaleDataOnlyOnWeakMemory() {
        Mutation unordered = Mutation.dropping("torture_lock");
        assertThat(LockRun.of(LockRun.spec("", MemoryModel.WEAK, 1, unordered)).console())
                .contains("stale data under a lock");
        LockRun.of(LockRun.spec("", MemoryModel.TSO, 1, unordered)).passed();
    }

    @ParameterizedTest
    @CsvSource({
        "QSPIN_LINK_BEFORE_INIT, CONFIG_NR_CPUS=8, (oracle: hang|guest hung)",
        "QSPIN_NODE_CLAIMED_LATE, CONFIG_NR_CPUS=8, (oracle: (lock-exclusion|hang)|guest hung)",
        "RWSEM_READER_NO_ACQUIRE, torture_type=rwsem_lock, stale data under a lock",
        "RTMUTEX_NEW_TOP_NOT_WOKEN, torture_type=rtmutex_lock, oracle: hang",
        "RTMUTEX_BOOST_ONE_LEVEL, torture_type=rtmutex_lock, oracle: priority-inversion"
    })
    void eachInjectedBugIsFound(Bug bug, String settings, String symptom) {
        GuestSpec spec = LockRun.spec(settings + " shutdown_secs=300 stutter=0", MemoryModel.WEAK, 1, Mutation.of(bug));
        assertThat(LockRun.of(spec).console()).containsPattern(symptom).contains("End of test: FAILURE");
    }

    @ParameterizedTest
    @CsvSource({
        "torture_type=spin_lock, 8, 0",
        "torture_type=rw_lock, 4, 4",
        "torture_type=rw_lock nwriters_stress=3, 3, 3",
        "torture_type=rw_lock nreaders_stress=1, 8, 1",
        "torture_type=rw_lock nwriters_stress=0 nreaders_stress=2, 0, 2"
    })
    void threadCountsHaveTheirDocumentedDefaults(String settings, int writers, int readers) {
        LockRun run = LockRun.of(settings + " shutdown_secs=20ms").passed();
        assertThat(run.count("lock_torture_writer task started")).isEqualTo(writers);
        assertThat(run.count("lock_torture_reader task started")).isEqualTo(readers);
        assertThat(run.console()).contains("nreaders_stress=" + readers + " nwriters_stress=" + writers);
    }

    @Test
    void statisticsHaveLinuxsFormatAndComeAtTheirInterval() {
        LockRun run = LockRun.of("torture_type=rwsem_lock stat_interval=120ms verbose=0")
                .passed();
        assertThat(run.console())
                .containsPattern("] Writes:  Total: \\d+  Max/Min: \\d+/\\d+ (\\?{3})?  Fail: 0 \n.*] Reads :  Total: ")
                .doesNotContain("task started");
        assertThat(run.count("Writes:")).isEqualTo(3);
    }

    @Test
    void aLongHoldTripsTheAcquisitionLimit() {
        String settings = "shutdown_secs=60 stutter=0 acq_writer_lim=450 long_hold=";
        assertThat(LockRun.of(settings + 500).console()).contains("Lock acquisition took");
        assertThat(LockRun.of(settings + "0 shutdown_secs=1").passed().hits("locktorture: long hold"))
                .isZero();
    }

    @ParameterizedTest
    @CsvSource({
        "nested_locks=0, nested_locks=99, locktorture: nested locks taken without the main one",
        "rt_boost=1, rt_boost=2, locktorture: writer's priority changed",
        "torture_type=rtmutex_lock rt_boost=0, torture_type=rtmutex_lock rt_boost=1, locktorture: writer's priority changed",
        "rt_boost_factor=2000000000, rt_boost_factor=5, locktorture: writer's priority changed",
        "bind_writers=2, bind_writers=1-3, qspinlock: queued behind another CPU",
        "torture_type=rw_lock_irq bind_writers=2 bind_readers=2, torture_type=rw_lock_irq bind_writers=2 bind_readers=3, qrwlock: reader queued",
        "torture_type=rwsem_lock long_hold=0 nreaders_stress=0, torture_type=rwsem_lock, rwsem: reader queued",
        "call_rcu_chains=0, call_rcu_chains=2, locktorture: call_rcu() chain extended"
    })
    void aParameterHasItsEffect(String without, String with, String mark) {
        long baseline = LockRun.of(without).passed().outcome().marks().getOrDefault(mark, 0L);
        assertThat(LockRun.of(with).passed().hits(mark)).isGreaterThan(10 * baseline);
    }

    @Test
    void fifoWritersAskForAHandoffAtOnce() {
        String settings = "torture_type=rwsem_lock rt_boost=0 nwriters_stress=12 writer_fifo=";
        String mark = "rwsem: hand-off asked for a writer";
        assertThat(LockRun.of(settings + 1).passed().hits(mark))
                .isGreaterThan(3 * LockRun.of(settings + 0).passed().hits(mark));
    }

    @Test
    void aPausedTestTakesNoLock() {
        assertThat(LockRun.of("torture_runnable=0").passed().total("Writes")).isZero();
    }

    @ParameterizedTest
    @CsvSource({"nwriters_stress=0, no thread to take it", "bind_writers=6, none of these CPUs"})
    void aTestThatCannotRunIsRefused(String settings, String reason) {
        assertThatThrownBy(() -> SpecCheck.run(LockRun.spec(settings)))
                .isInstanceOf(BadSetting.class)
                .hasMessageContaining(reason);
    }

    @Test
    void readersOfAnExclusiveLockGetANote() {
        assertThat(SpecCheck.run(LockRun.spec("nreaders_stress=3")))
                .singleElement()
                .asString()
                .contains("has no readers");
    }
}

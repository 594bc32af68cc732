package dev.kvmsim.boot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.TestKernel;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.ForwardingFlavour;
import dev.kvmsim.rcu.Polling;
import dev.kvmsim.rcu.srcu.TreeSrcu;
import dev.kvmsim.torture.lock.LockType;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The checks and the environment that hunts switch on. Each check passes correct code, and fails its own kind of fault. */
class FurtherChecksTest {
    private static final String ALL =
            "kvmsim.whole_api=1 kvmsim.check_ordering=1 kvmsim.deep_lulls=2 kvmsim.quiet_end=1"
                    + " kvmsim.longest_burst=20ms kvmsim.late_timers=4ms kvmsim.late_work=2ms kvmsim.spurious_softirqs=5ms"
                    + " kvmsim.memory_pressure=50ms kvmsim.slow_stores=1 kvmsim.slow_places=4 ";
    private static final String SMALL =
            "CONFIG_NR_CPUS=2 rcutorture.shutdown_secs=2 rcutorture.test_kfree=0 rcutorture.torture_type=mine ";

    private static TortureRun run(String settings, Function<Kernel, Flavour> flavour) {
        Plugin plugin = new Plugin() {
            @Override
            public List<String> types(Suite suite) {
                return suite == Suite.RCU ? List.of("mine") : List.of();
            }

            @Override
            public Flavour flavour(String type, Kernel kernel) {
                return flavour.apply(kernel);
            }

            @Override
            public LockType lock(String type) {
                throw new IllegalArgumentException(type);
            }
        };
        return TortureRun.of(new GuestSpec(
                        Suite.RCU,
                        TestKernel.settings(SMALL + settings),
                        MachineProfile.standard(MemoryModel.WEAK),
                        1,
                        Mutation.NONE)
                .with(plugin));
    }

    @ParameterizedTest
    @ValueSource(strings = {"rcu", "srcud", "tasks", "tasks-tracing"})
    void correctFlavoursPassThemAll(String type) {
        TortureRun run = TortureRun.of(ALL + "kvmsim.priority_changes=10ms .onoff_interval=100ms .torture_type=" + type)
                .assertClean();

        assertThat(run.hits("torture: a request was made on an idle machine")).isPositive();
        assertThat(run.hits("memory: pressure ran the shrinkers")).isPositive();
    }

    @ParameterizedTest
    @ValueSource(strings = {"spin_lock_irq", "rtmutex_lock", "rwsem_lock"})
    void correctLocksPassThemAll(String type) {
        TortureRun.of(Suite.LOCK, ALL + "CONFIG_NR_CPUS=4 locktorture.shutdown_secs=1 locktorture.torture_type=" + type)
                .assertClean();
    }

    @Test
    void aWaitThatDawdlesOnAnIdleMachineFailsOnlyInADeepLull() {
        Function<Kernel, Flavour> dawdling = kernel -> new ForwardingFlavour(new TreeSrcu(kernel)) {
            @Override
            public void synchronize() {
                kernel.tasks().sleep(250 * Nanos.MILLISECOND);
                super.synchronize();
            }
        };

        assertThat(run(
                                "rcutorture.gp_sync=1 kvmsim.deep_lulls=1 kvmsim.longest_burst=5ms rcutorture.shutdown_secs=10 rcutorture.stutter=0",
                                dawdling)
                        .text())
                .contains("gp-hang: an urgent request is kept waiting");
        run("rcutorture.gp_sync=1", dawdling).assertClean();
    }

    @Test
    void aGracePeriodThatNeedsEveryCpuToIdleFailsOnlyOnABusyMachine() {
        Function<Kernel, Flavour> needsIdle = kernel -> new ForwardingFlavour(new TreeSrcu(kernel)) {
            private boolean waiting;

            @Override
            public void synchronize() {
                super.synchronize();
                while (kernel.tasks().peekAll().stream()
                        .anyMatch(task -> task.name().equals("rcu_torture_busy"))) {
                    waiting = true;
                    kernel.tasks().sleep(Nanos.MILLISECOND);
                }
                waiting = false;
            }

            @Override
            public long sequence() {
                return super.sequence() | (waiting ? 1 : 0);
            }
        };

        assertThat(run(
                                "rcutorture.gp_sync=1 kvmsim.deep_lulls=1 kvmsim.longest_burst=5ms rcutorture.shutdown_secs=10 rcutorture.stutter=0",
                                needsIdle)
                        .text())
                .contains("a grace period takes seconds with no reader to wait for");
    }

    @Test
    void aGracePeriodThatLetsALateReaderMissTheUpdateFails() {
        Function<Kernel, Flavour> unordered = kernel -> new ForwardingFlavour(new TreeSrcu(kernel)) {
            @Override
            public void synchronize() {}
        };

        assertThat(run("rcutorture.gp_sync=1 kvmsim.check_ordering=1 kvmsim.keep_going=1", unordered)
                        .text())
                .contains("a reader that missed the update");
    }

    @Test
    void lazyWorkThatOnlyABarrierWouldStartFailsTheQuietEnd() {
        Function<Kernel, Flavour> forgetful = kernel -> new ForwardingFlavour(new TreeSrcu(kernel)) {
            private final List<Callback> held = new ArrayList<>();

            @Override
            public void callLazily(Callback callback) {
                held.add(callback);
            }

            @Override
            public void barrier() {
                while (!held.isEmpty()) {
                    super.call(held.removeFirst());
                }
                super.barrier();
            }
        };
        String settings = "rcutorture.nfakewriters=0 rcutorture.irqreader=0 ";

        assertThat(run(settings + "kvmsim.quiet_end=1", forgetful).text()).contains("lazy work is never done");
        run(settings, forgetful).assertClean();
    }

    @Test
    void aRequestFromAnInterruptThatWaitsForATaskFailsTheQuietEnd() {
        Function<Kernel, Flavour> needsTask = kernel -> new ForwardingFlavour(new TreeSrcu(kernel)) {
            private final List<Callback> held = new ArrayList<>();

            @Override
            public void call(Callback callback) {
                held.add(callback);
                while (!kernel.preemption().isAtomic() && !held.isEmpty()) {
                    super.call(held.removeFirst());
                }
            }

            @Override
            public List<Polling<?>> pollings() {
                return List.of();
            }
        };
        String settings = "rcutorture.nfakewriters=0 rcutorture.irqreader=0 ";

        assertThat(run(settings + "kvmsim.quiet_end=1", needsTask).text())
                .contains("a request from an idle CPU is kept waiting");
        run(settings, needsTask).assertClean();
    }

    @Test
    void stolenTimeDoesNotFailTheQuietEndOfTinyRcu() {
        String settings = "CONFIG_SMP=n CONFIG_NR_CPUS=1 CONFIG_PREEMPT=n .shutdown_secs=1"
                + " kvmsim.quiet_end=1 kvmsim.jitter_spin=900ms kvmsim.jitter_sleep=50ms";

        for (long seed = 1; seed <= 6; seed++) {
            TortureRun.of(settings, MemoryModel.WEAK, seed, Mutation.NONE).assertClean();
        }
    }

    @Test
    void aWaitThatIsLostWhenAnotherIsUnderWayFailsALoneRound() {
        Function<Kernel, Flavour> losesSecond = kernel -> new ForwardingFlavour(new TreeSrcu(kernel)) {
            private int waiting;

            @Override
            public void synchronize() {
                if (waiting++ > 0) {
                    kernel.tasks().sleep(Nanos.SECOND);
                }
                super.synchronize();
                waiting--;
            }
        };
        String oneWriter =
                "rcutorture.gp_sync=1 rcutorture.nfakewriters=0 rcutorture.stutter=0 kvmsim.longest_burst=5ms ";

        assertThat(run(oneWriter + "kvmsim.deep_lulls=1", losesSecond).text())
                .contains("an urgent request is kept waiting");
        run(oneWriter, losesSecond).assertClean();
    }

    @Test
    void gracePeriodsThatNeverCeaseFailTheQuietEnd() {
        Function<Kernel, Flavour> restless = kernel -> {
            Flavour srcu = new TreeSrcu(kernel);
            kernel.whenRunning(() -> kernel.tasks().spawn("restless", () -> {
                while (true) {
                    kernel.tasks().sleep(50 * Nanos.MILLISECOND);
                    srcu.synchronize();
                }
            }));
            return srcu;
        };

        assertThat(run("kvmsim.quiet_end=1", restless).text()).contains("grace periods go on with nothing to wait for");
    }

    @Test
    void aReaderThatKeepsALentPriorityFails() {
        TortureRun run = run("rcutorture.irqreader=0", kernel -> new ForwardingFlavour(new TreeSrcu(kernel)) {
            @Override
            public void midSection() {
                kernel.scheduler().lend(kernel.current(), Task.Lender.RCU_BOOST, 1);
            }
        });

        assertThat(run.text()).contains("boost: a task keeps a priority that it was lent");
    }

    private static boolean someSeedPrints(String settings, Mutation mutation, String text) {
        return LongStream.rangeClosed(1, 20)
                .anyMatch(seed -> TortureRun.of(settings, MemoryModel.WEAK, seed, mutation)
                        .printed(text));
    }

    @Test
    void aGracePeriodThatDoesNotOrderAReadersStoreFails() {
        assertThat(someSeedPrints(
                        "CONFIG_NR_CPUS=2 kvmsim.check_ordering=1 kvmsim.density=16 .torture_type=srcu .gp_exp=1 .gp_poll=1",
                        Mutation.dropping("srcu.beforeUnlock"),
                        "did not order a reader's store"))
                .isTrue();
    }

    @Test
    void aBarrierThatDoesNotOrderACallbacksStoreFails() {
        assertThat(someSeedPrints(
                        "CONFIG_NR_CPUS=2 kvmsim.check_ordering=1 kvmsim.density=16 kvmsim.deep_lulls=1 kvmsim.longest_burst=2ms",
                        Mutation.of(Bug.SEGCBLIST_LEN_NO_BARRIER),
                        "did not order a callback's store"))
                .isTrue();
    }

    @Test
    void aStuckGracePeriodIsNotCalledAFailureToBoost() {
        String boosting =
                "CONFIG_NR_CPUS=2 CONFIG_RCU_BOOST=y .test_boost_interval=1 .test_boost_duration=2 .shutdown_secs=6";
        TortureRun run = TortureRun.of(boosting, MemoryModel.SC, 1, Mutation.of(Bug.QS_REPORT_DROPPED));

        assertThat(run.text()).contains("gp-hang: a grace period stays stuck").doesNotContain("boosting failed");
    }

    @Test
    void aShortUpdateGapMakesManyMoreGracePeriods() {
        String settings = "CONFIG_NR_CPUS=2 .gp_exp=1 .shutdown_secs=1 kvmsim.update_gap=";
        String mark = "expedited: grace period ended";

        assertThat(TortureRun.of(settings + "50us").assertClean().hits(mark))
                .isGreaterThan(3 * TortureRun.of(settings + 0).hits(mark));
    }

    @Test
    void aLimitOnStepsEndsTheTestEarly() {
        TortureRun run =
                TortureRun.of("kvmsim.most_steps=100000 .shutdown_secs=60").assertClean();

        assertThat(run.outcome().steps()).isBetween(100_000L, 300_000L);
    }

    @Test
    void anAimAtNothingIsReported() {
        assertThat(TortureRun.of("kvmsim.aim=torture.current,nowhere .shutdown_secs=1")
                        .assertClean()
                        .text())
                .contains("kvmsim.aim had no effect at nowhere,");
    }

    @Test
    void thePaceOfRcutortureGetsANoteWhereItSetsNothing() {
        assertThat(TortureRun.of(Suite.LOCK, "kvmsim.read_gap=1ms locktorture.shutdown_secs=1")
                        .notes())
                .containsExactly("kvmsim.read_gap has no effect, as it is for our own rcutorture");
        assertThat(TortureRun.of("kvmsim.update_gap=1ms .nfakewriters=0 .shutdown_secs=1")
                        .notes())
                .containsExactly("kvmsim.update_gap has no effect, as nfakewriters is 0");
    }

    @Test
    void whatIsOnlyForLinuxGetsANote() {
        assertThat(TortureRun.of("kvmsim.failed_allocations=2 .shutdown_secs=1").notes())
                .containsExactly("kvmsim.failed_allocations has no effect, as it is for --linux");
    }
}

package dev.kvmsim.boot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.check.SpecCheck;
import dev.kvmsim.kernel.TestKernel;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class FlavoursTest {
    private static GuestSpec spec(String settings, MemoryModel memory, long seed, Mutation mutation) {
        Settings parsed = TestKernel.settings("CONFIG_NR_CPUS=4 rcutorture.n_barrier_cbs=4"
                + " rcutorture.onoff_interval=200j rcutorture.onoff_holdoff=0 " + settings);
        return new GuestSpec(Suite.RCU, parsed, MachineProfile.standard(memory), seed, mutation);
    }

    private static List<String> torture(
            String settings, int seconds, MemoryModel memory, long seed, Mutation mutation) {
        List<String> log = new ArrayList<>();
        new Guest(spec("rcutorture.shutdown_secs=" + seconds + " " + settings, memory, seed, mutation), log::add).run();
        return log;
    }

    private static void assertPasses(List<String> log) {
        assertThat(log).noneMatch(line -> line.contains("WARNING") || line.contains("BUG"));
        assertThat(log).anyMatch(line -> line.contains("End of test: SUCCESS"));
    }

    static Stream<String> soundFlavours() {
        return Stream.of(
                        "srcu srcutree.small_contention_lim=0",
                        "srcud CONFIG_PREEMPT=y CONFIG_RCU_FANOUT_LEAF=2 srcutree.big_cpu_lim=4",
                        "srcu CONFIG_SMP=n",
                        "rcu CONFIG_SMP=n",
                        "tasks CONFIG_PREEMPT=y rcupdate.rcu_task_enqueue_lim=4",
                        "tasks CONFIG_SMP=n",
                        "tasks-rude CONFIG_PREEMPT=y",
                        "tasks-tracing CONFIG_PREEMPT=y",
                        "tasks-tracing CONFIG_TASKS_TRACE_RCU_READ_MB=y",
                        "trivial")
                .map(settings -> "rcutorture.torture_type=" + settings);
    }

    @ParameterizedTest
    @MethodSource("soundFlavours")
    void aSoundFlavourPassesWithTheCheckersOn(String settings) {
        String checkers = " CONFIG_PROVE_LOCKING=y CONFIG_PROVE_RCU=y CONFIG_DEBUG_ATOMIC_SLEEP=y CONFIG_KCSAN=y";
        assertPasses(torture(settings + checkers, 3, MemoryModel.WEAK, 1, Mutation.NONE));
    }

    @Tag("long")
    @ParameterizedTest
    @MethodSource("soundFlavours")
    void aSoundFlavourPassesOnEveryMemoryModel(String settings) {
        for (MemoryModel memory : MemoryModel.values()) {
            assertPasses(torture(settings, 100, memory, memory.name().length(), Mutation.NONE));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"busted", "rcu_busted", "busted_srcud"})
    void aBustedFlavourEndsAGracePeriodTooSoon(String type) {
        assertThat(torture("rcutorture.torture_type=" + type, 60, MemoryModel.WEAK, 1, Mutation.NONE))
                .anyMatch(line -> line.contains("too-short-gp"));
    }

    @ParameterizedTest
    @CsvSource({
        "srcutree.big_cpu_lim=5, rcu, this test does not use SRCU",
        "srcutree.big_cpu_lim=5, srcu CONFIG_SMP=n, this kernel has Tiny RCU and Tiny SRCU",
        "rcutree.blimit=5, rcu CONFIG_SMP=n, this kernel has Tiny RCU and Tiny SRCU",
        "rcupdate.rcu_task_ipi_delay=5, tasks, the flavour in use is tasks",
        "rcupdate.rcu_task_ipi_delay=5, tasks-tracing,",
        "srcutree.big_cpu_lim=5, srcud,"
    })
    void aParameterOfAnUnbuiltFlavourGetsANote(String setting, String type, String reason) {
        String name = setting.substring(0, setting.indexOf('='));
        assertThat(SpecCheck.run(spec(setting + " rcutorture.torture_type=" + type, MemoryModel.SC, 1, Mutation.NONE)))
                .filteredOn(note -> note.startsWith(name))
                .isEqualTo(reason == null ? List.of() : List.of(name + " has no effect, as " + reason));
    }
}

package dev.kvmsim.boot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.check.SpecCheck;
import dev.kvmsim.kernel.TestKernel;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsCheckTest {
    /** A name that starts with a dot is the test module's. */
    private static List<String> notes(Suite suite, String settings, Mutation mutation) {
        String all = ("CONFIG_NR_CPUS=4 " + settings).replace(" .", " " + suite.module() + ".");
        return SpecCheck.run(
                new GuestSpec(suite, TestKernel.settings(all), MachineProfile.standard(MemoryModel.SC), 1, mutation));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            RCU  | maxcpus=6 | CONFIG_NR_CPUS=4 | CONFIG_NR_CPUS=8
            RCU  | rcu_nocbs=6 | CONFIG_RCU_NOCB_CPU=y | CONFIG_NR_CPUS=8
            RCU  | nohz_full=6 | CONFIG_NO_HZ_FULL=y | CONFIG_NR_CPUS=8
            RCU  | CONFIG_RCU_LAZY=y | CONFIG_RCU_NOCB_CPU=y | rcu_nocbs=all
            RCU  | CONFIG_RCU_BOOST_DELAY=9 | CONFIG_PREEMPT=y | CONFIG_RCU_BOOST=y
            RCU  | CONFIG_RCU_FANOUT=2 | CONFIG_SMP=n | CONFIG_PREEMPT=y
            RCU  | rcupdate.rcu_expedited=1 | rcupdate.rcu_normal=1 | rcupdate.rcu_normal=0
            RCU  | kvmsim.jitter_spin=5 | kvmsim.jitter_threads=0 | kvmsim.jitter_threads=1
            RCU  | .onoff_interval=1 | CONFIG_HOTPLUG_CPU=n | CONFIG_HOTPLUG_CPU=y
            LOCK | .onoff_interval=1 | CONFIG_NR_CPUS=1 | CONFIG_NR_CPUS=2
            LOCK | .onoff_holdoff=1 | .onoff_interval=0 | .onoff_interval=1
            RCU  | .shuffle_interval=1 | .test_no_idle_hz=0 | .test_no_idle_hz=1
            RCU  | .object_debug=1 | CONFIG_SMP=y | CONFIG_DEBUG_OBJECTS_RCU_HEAD=y
            RCU  | .fqs_stutter=1 | .fqs_duration=0 | .fqs_duration=5
            RCU  | .fqs_duration=5 | .torture_type=srcu | .torture_type=sched
            RCU  | .read_exit_delay=1 | .read_exit_burst=0 | .read_exit_burst=1
            RCU  | .test_boost_interval=3 | CONFIG_PREEMPT=y | CONFIG_RCU_BOOST=y
            RCU  | .test_boost=2 | .torture_type=tasks | .torture_type=rcu
            RCU  | .stall_cpu=30 | .shutdown_secs=10 | .shutdown_secs=11
            RCU  | .stall_cpu_repeat=1 | .stall_cpu=0 | .stall_cpu=1
            RCU  | .stall_cpu_block=1 | .stall_cpu=1 .stall_cpu_irqsoff=1 | .stall_cpu_irqsoff=0
            RCU  | .stall_gp_kthread=1 | CONFIG_SMP=n | CONFIG_SMP=y
            RCU  | .fwd_progress=-1 | .stall_cpu=1 | .stall_cpu=0
            RCU  | .fwd_progress_div=3 | .torture_type=tasks | .torture_type=srcu
            RCU  | .gp_poll_full=1 | .torture_type=tasks | .torture_type=rcu
            RCU  | .cbflood_n_burst=2 | .torture_type=rcu_sync | .torture_type=rcu
            RCU  | .nocbs_toggle=5 | .nocbs_nthreads=0 | .nocbs_nthreads=1 .onoff_interval=1 CONFIG_RCU_NOCB_CPU=y rcu_nocbs=0
            RCU  | .nocbs_nthreads=1 | CONFIG_RCU_NOCB_CPU=y rcu_nocbs=0 | .onoff_interval=1
            """)
    void aSettingThatWillDoNothingGetsANoteUntilTheCauseIsMended(
            Suite suite, String setting, String cause, String cure) {
        assertThat(notes(suite, setting + " " + cause, Mutation.NONE))
                .singleElement()
                .asString()
                .contains(setting.replaceFirst("=.*", "") + " has no effect");
        assertThat(notes(suite, setting + " " + cause + " " + cure, Mutation.NONE))
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "SRCU_SINGLE_SCAN, RCU, .torture_type=rcu, .torture_type=srcud",
        "TINY_SRCU_NO_UNLOCK_WAKE, RCU, .torture_type=srcu, CONFIG_SMP=n",
        "TASKS_PREEMPT_IS_QS, RCU, .torture_type=tasks-rude, .torture_type=tasks",
        "QS_REPORT_DROPPED, RCU, CONFIG_SMP=n, CONFIG_SMP=y",
        "PREEMPTED_READER_IGNORED, RCU, CONFIG_PREEMPT=n, CONFIG_PREEMPT=y",
        "RTMUTEX_BOOST_ONE_LEVEL, LOCK, .torture_type=mutex_lock, .torture_type=rtmutex_lock"
    })
    void aBugInCodeThatNeverRunsGetsANote(Bug bug, Suite suite, String without, String with) {
        assertThat(notes(suite, without, Mutation.of(bug)))
                .singleElement()
                .asString()
                .contains(bug.id(), bug.scenario());
        assertThat(notes(suite, without + " " + with, Mutation.of(bug))).isEmpty();
    }
}

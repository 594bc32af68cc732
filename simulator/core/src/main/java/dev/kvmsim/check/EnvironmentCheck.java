package dev.kvmsim.check;

import dev.kvmsim.boot.Flavours;
import dev.kvmsim.boot.Subject;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.kernel.EnvironmentParams;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.kernel.param.UnusedSettings;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.rcu.RcuTortureParams;
import java.util.List;

/** Finds the given parameters of the environment, and of our tests' further checks, that will do nothing. */
public final class EnvironmentCheck {
    private EnvironmentCheck() {}

    public static List<String> notes(Suite suite, Settings settings, Subject subject) {
        UnusedSettings unused = new UnusedSettings(settings);
        unused.when(
                subject.equals(Subject.MODELS),
                "it is for --linux",
                EnvironmentParams.SPURIOUS_WAKEUPS,
                EnvironmentParams.FAILED_ALLOCATIONS,
                EnvironmentParams.JIFFIES_WRAP,
                EnvironmentParams.SEQUENCE_WRAP);
        unused.when(Flavours.isTiny(settings), "this kernel has Tiny RCU", EnvironmentParams.SEQUENCE_WRAP);
        unused.whenOn(
                subject.bringsItsOwnTest() || suite == Suite.RCUSCALE,
                "it is for our own rcutorture and locktorture",
                EnvironmentParams.SPURIOUS_SOFTIRQS,
                EnvironmentParams.MEMORY_PRESSURE,
                EnvironmentParams.PRIORITY_CHANGES,
                TestbedParams.WHOLE_API,
                TestbedParams.CHECK_ORDERING,
                TestbedParams.DEEP_LULLS,
                TestbedParams.QUIET_END,
                TestbedParams.MOST_STEPS);
        unused.whenOn(suite == Suite.LOCK, "locktorture has rt_boost for that", EnvironmentParams.PRIORITY_CHANGES);
        unused.when(
                subject.bringsItsOwnTest() || suite != Suite.RCU,
                "it is for our own rcutorture",
                RcuTortureParams.LONGEST_BURST,
                RcuTortureParams.READ_GAP,
                RcuTortureParams.UPDATE_GAP);
        return unused.notes();
    }
}

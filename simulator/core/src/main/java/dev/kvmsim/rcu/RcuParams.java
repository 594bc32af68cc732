package dev.kvmsim.rcu;

import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamTable;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.kernel.param.TimeUnit;
import java.util.List;

/** The options and parameters that more than one flavour uses. */
public final class RcuParams {
    private static final ParamTable TABLE = new ParamTable();

    public static final Param<Boolean> EXPEDITED = TABLE.add(
            Param.flag("rcupdate.rcu_expedited", false, "Use expedited grace periods for every synchronous wait.")
                    .variedAmong("0", "1"));
    public static final Param<Boolean> NORMAL = TABLE.add(Param.flag(
                    "rcupdate.rcu_normal", false, "Use normal grace periods even where expedited ones are asked for.")
            .variedAmong("0", "1"));
    public static final Param<Long> CONFIG_STALL_TIMEOUT = TABLE.add(Param.time(
            "CONFIG_RCU_CPU_STALL_TIMEOUT",
            TimeUnit.SECONDS,
            21,
            3,
            300,
            "The default of rcupdate.rcu_cpu_stall_timeout."));
    public static final Param<Long> STALL_TIMEOUT = TABLE.add(Param.time(
            "rcupdate.rcu_cpu_stall_timeout",
            TimeUnit.SECONDS,
            21,
            3,
            300,
            "How long a grace period lasts before a stall warning."));
    public static final Param<Boolean> STALL_SUPPRESS =
            TABLE.add(Param.flag("rcupdate.rcu_cpu_stall_suppress", false, "Print no stall warnings."));

    public static final Param<Boolean> DEBUG_OBJECTS = TABLE.add(Param.flag(
            "CONFIG_DEBUG_OBJECTS_RCU_HEAD", false, "Report a callback that is queued while it is still queued."));
    public static final Param<Boolean> SELF_TEST = TABLE.add(
            Param.flag("rcupdate.rcu_self_test", false, "Test call_rcu(), SRCU and kfree_rcu() early in the boot.")
                    .variedAmong("0", "1"));

    private RcuParams() {}

    public static List<Param<?>> all() {
        return TABLE.all();
    }

    public static long stallTimeoutNanos(Settings settings) {
        return settings.get(settings.isGiven(STALL_TIMEOUT) ? STALL_TIMEOUT : CONFIG_STALL_TIMEOUT);
    }
}

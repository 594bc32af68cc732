package dev.kvmsim.rcu.tasks;

import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamTable;
import dev.kvmsim.kernel.param.TimeUnit;
import dev.kvmsim.machine.Nanos;
import java.util.List;

/** The Kconfig options and boot parameters of the Tasks flavours. */
public final class TasksParams {
    private static final ParamTable TABLE = new ParamTable();
    private static final long MAX_JIFFIES = Param.MAX_SECONDS * Nanos.HZ;

    public static final Param<Boolean> TRACE_READ_MB = TABLE.add(
            Param.flag(
                    "CONFIG_TASKS_TRACE_RCU_READ_MB",
                    false,
                    "Spare idle and user-mode CPUs the IPIs of Tasks Trace RCU, at the cost of barriers and slower grace periods."));

    public static final Param<Integer> ENQUEUE_LIMIT = TABLE.add(Param.count(
                    "rcupdate.rcu_task_enqueue_lim",
                    -1,
                    -1,
                    Integer.MAX_VALUE,
                    "Callback queues for each Tasks flavour. -1 means one, or one for each CPU while that is contended.")
            .varied(1, 8));
    public static final Param<Integer> CONTEND_LIMIT = TABLE.add(Param.count(
                    "rcupdate.rcu_task_contend_lim",
                    100,
                    0,
                    Integer.MAX_VALUE,
                    "How often in one jiffy a Tasks queue's lock may be found taken before each CPU gets a queue.")
            .varied(0, 2));
    public static final Param<Integer> COLLAPSE_LIMIT = TABLE.add(Param.count(
                    "rcupdate.rcu_task_collapse_lim",
                    10,
                    -1,
                    Integer.MAX_VALUE,
                    "With this many callbacks or fewer, a Tasks flavour goes back to one queue.")
            .varied(0, 32));
    public static final Param<Integer> LAZY_LIMIT = TABLE.add(Param.count(
                    "rcupdate.rcu_task_lazy_lim",
                    32,
                    -1,
                    Integer.MAX_VALUE,
                    "How many callbacks may wait lazily on a Tasks queue before a grace period starts. -1 means any number.")
            .varied(1, 32));
    public static final Param<Long> LAZY_TIME =
            TABLE.add(lazyTime("rcupdate.rcu_tasks_lazy_ms", "Tasks RCU").varied(0, 500));
    public static final Param<Long> TRACE_LAZY_TIME = TABLE.add(
            lazyTime("rcupdate.rcu_tasks_trace_lazy_ms", "Tasks Trace").varied(0, 500));
    public static final Param<Long> IPI_DELAY = TABLE.add(Param.time(
                    "rcupdate.rcu_task_ipi_delay",
                    TimeUnit.JIFFIES,
                    0,
                    "How old a Tasks Trace grace period is before it sends IPIs. CONFIG_TASKS_TRACE_RCU_READ_MB makes the default 500j.")
            .varied(0, 50));
    public static final Param<Long> STALL_TIMEOUT = TABLE.add(Param.time(
            "rcupdate.rcu_task_stall_timeout",
            TimeUnit.JIFFIES,
            600_000,
            -MAX_JIFFIES,
            MAX_JIFFIES,
            "How long a Tasks grace period lasts before each stall warning. 0 or less means none."));
    public static final Param<Long> STALL_INFO = TABLE.add(Param.time(
            "rcupdate.rcu_task_stall_info",
            TimeUnit.JIFFIES,
            10_000,
            -MAX_JIFFIES,
            MAX_JIFFIES,
            "How long a Tasks grace period lasts before a note of its age. 0 or less means none."));
    public static final Param<Integer> STALL_INFO_MULTIPLIER = TABLE.add(Param.count(
            "rcupdate.rcu_task_stall_info_mult", 3, 1, 10, "How much longer each wait for the next such note is."));

    private TasksParams() {}

    private static Param<Long> lazyTime(String name, String flavour) {
        return Param.time(
                name,
                TimeUnit.MILLISECONDS,
                -1,
                -1,
                Param.MAX_SECONDS * 1_000,
                "How long a " + flavour + " callback may wait for a grace period to start. -1 means 250ms.");
    }

    public static List<Param<?>> all() {
        return TABLE.all();
    }
}

package dev.kvmsim.kernel;

import static dev.kvmsim.kernel.param.TimeUnit.MICROSECONDS;
import static dev.kvmsim.kernel.param.TimeUnit.MILLISECONDS;

import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamTable;
import java.util.List;

/** What Linux allows the rest of the kernel to do to RCU and to locks, although it seldom happens. */
public final class EnvironmentParams {
    private static final ParamTable TABLE = new ParamTable();

    public static final Param<Long> LATE_TIMERS = TABLE.add(Param.time(
                    "kvmsim.late_timers",
                    MICROSECONDS,
                    0,
                    0,
                    20_000,
                    "The most by which a timer that counts jiffies, or a timeout in Linux's C, is late.")
            .varied(500, 10_000));
    public static final Param<Long> LATE_WORK = TABLE.add(Param.time(
                    "kvmsim.late_work",
                    MICROSECONDS,
                    0,
                    0,
                    20_000,
                    "The most by which a worker is late, for half of the work items.")
            .varied(20, 10_000));
    public static final Param<Long> SPURIOUS_SOFTIRQS = TABLE.add(Param.time(
                    "kvmsim.spurious_softirqs",
                    MICROSECONDS,
                    0,
                    0,
                    10_000_000,
                    "The longest time between two RCU softirqs that nobody asked for; 0 for none.")
            .varied(500, 20_000));
    public static final Param<Long> MEMORY_PRESSURE = TABLE.add(Param.time(
                    "kvmsim.memory_pressure",
                    MILLISECONDS,
                    0,
                    0,
                    10_000,
                    "The longest time between two runs of the shrinkers; 0 for only when memory is short.")
            .varied(2, 200));
    public static final Param<Long> PRIORITY_CHANGES = TABLE.add(Param.time(
                    "kvmsim.priority_changes",
                    MILLISECONDS,
                    0,
                    0,
                    10_000,
                    "The longest time before another of rcutorture's threads is made real-time for a moment; 0 for never.")
            .varied(2, 50));
    public static final Param<Integer> SPURIOUS_WAKEUPS = TABLE.add(Param.count(
                    "kvmsim.spurious_wakeups",
                    0,
                    0,
                    1_000_000,
                    "One sleep in this many in Linux's C ends for no reason; 0 for none.")
            .varied(2, 32));
    public static final Param<Integer> FAILED_ALLOCATIONS = TABLE.add(Param.count(
                    "kvmsim.failed_allocations",
                    0,
                    0,
                    1_000_000,
                    "After the boot, one in this many of the allocations in Linux's C that may not wait fails; 0 for none.")
            .varied(1, 8));
    public static final Param<Long> JIFFIES_WRAP = TABLE.add(Param.time(
                    "kvmsim.jiffies_wrap",
                    MILLISECONDS,
                    300_000,
                    1,
                    300_000,
                    "The time from the boot until jiffies pass zero in Linux's C.")
            .varied(20, 3_000));
    public static final Param<Integer> SEQUENCE_WRAP = TABLE.add(Param.count(
                    "kvmsim.sequence_wrap",
                    300,
                    1,
                    300,
                    "The grace periods until Tree RCU's gp_seq passes zero in Linux's C.")
            .varied(4, 100));

    private EnvironmentParams() {}

    public static List<Param<?>> all() {
        return TABLE.all();
    }
}

package dev.kvmsim.kernel;

import dev.kvmsim.kernel.param.CpuList;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamTable;
import dev.kvmsim.kernel.param.Settings;
import java.util.List;

/** The Kconfig options and boot parameters that shape the kernel itself. Options arrive already resolved. */
public final class KernelParams {
    public static final int MAX_CPUS = 256;

    private static final ParamTable TABLE = new ParamTable();

    public static final Param<Boolean> SMP = TABLE.add(Param.flag("CONFIG_SMP", true, "Support more than one CPU."));
    public static final Param<Integer> CONFIG_NR_CPUS =
            TABLE.add(Param.count("CONFIG_NR_CPUS", 8, 1, MAX_CPUS, "CPUs that the kernel can have."));
    public static final Param<Boolean> PREEMPT = TABLE.add(
            Param.flag("CONFIG_PREEMPT", false, "Preempt kernel code wherever it is safe, RCU readers included."));
    public static final Param<Boolean> PREEMPT_VOLUNTARY = TABLE.add(Param.flag(
            "CONFIG_PREEMPT_VOLUNTARY", false, "Reschedule wherever the code might sleep, if another task waits."));
    public static final Param<Boolean> HZ_PERIODIC = TABLE.add(
            Param.flag("CONFIG_HZ_PERIODIC", false, "Keep the tick running on idle CPUs. Otherwise it stops."));
    public static final Param<Boolean> NO_HZ_FULL = TABLE.add(
            Param.flag("CONFIG_NO_HZ_FULL", false, "Stop the tick on nohz_full CPUs that run a single task."));
    public static final Param<Boolean> HOTPLUG_CPU =
            TABLE.add(Param.flag("CONFIG_HOTPLUG_CPU", true, "Let CPUs go offline and come back."));

    public static final Param<Integer> NR_CPUS = TABLE.add(
            Param.count("nr_cpus", MAX_CPUS, 1, 8_192, "Lowers the number of possible CPUs below CONFIG_NR_CPUS."));
    public static final Param<Integer> MAXCPUS = TABLE.add(Param.count(
            "maxcpus",
            MAX_CPUS,
            0,
            8_192,
            "CPUs that the machine has; 0 is one. The other possible CPUs never come online."));
    public static final Param<CpuList> NOHZ_FULL = TABLE.add(Param.cpus(
            "nohz_full", "CPUs that run tickless under CONFIG_NO_HZ_FULL. CPU 0 keeps time and is never one."));
    public static final Param<Boolean> THREADIRQS =
            TABLE.add(Param.flag("threadirqs", false, "Run softirqs in ksoftirqd, not on the return from an interrupt.")
                    .variedAmong("0", "1"));

    private KernelParams() {}

    public static List<Param<?>> all() {
        return TABLE.all();
    }

    /** The CPUs that the kernel sizes its data for. */
    public static int possibleCpus(Settings settings) {
        return settings.get(SMP) ? Math.min(settings.get(CONFIG_NR_CPUS), settings.get(NR_CPUS)) : 1;
    }

    /** The CPUs that the machine has, numbered from 0. */
    public static int presentCpus(Settings settings) {
        return Math.clamp(settings.get(MAXCPUS), 1, possibleCpus(settings));
    }
}

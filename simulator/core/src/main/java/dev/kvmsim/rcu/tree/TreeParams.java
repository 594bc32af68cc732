package dev.kvmsim.rcu.tree;

import static dev.kvmsim.kernel.param.TimeUnit.JIFFIES;
import static dev.kvmsim.kernel.param.TimeUnit.MILLISECONDS;

import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.CpuList;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamTable;
import dev.kvmsim.kernel.param.Settings;
import java.util.List;

/** The options and parameters of Tree RCU. */
public final class TreeParams {
    private static final ParamTable TABLE = new ParamTable();

    public static final Param<Integer> FANOUT =
            TABLE.add(Param.count("CONFIG_RCU_FANOUT", 64, 2, 64, "Children of an inner node of the combining tree."));
    public static final Param<Integer> CONFIG_FANOUT_LEAF =
            TABLE.add(Param.count("CONFIG_RCU_FANOUT_LEAF", 16, 2, 64, "CPUs on a leaf of the combining tree."));
    public static final Param<Boolean> NOCB =
            TABLE.add(Param.flag("CONFIG_RCU_NOCB_CPU", false, "Let kthreads run the callbacks of chosen CPUs."));
    public static final Param<Boolean> NOCB_ALL = TABLE.add(Param.flag(
            "CONFIG_RCU_NOCB_CPU_DEFAULT_ALL", false, "Offload every CPU unless rcu_nocbs or nohz_full is given."));
    public static final Param<Boolean> LAZY = TABLE.add(
            Param.flag("CONFIG_RCU_LAZY", false, "Hold back lazy callbacks on offloaded CPUs, to save wake-ups."));
    public static final Param<Boolean> BOOST = TABLE.add(Param.flag(
            "CONFIG_RCU_BOOST", false, "Raise the priority of preempted readers that hold up a grace period."));
    public static final Param<Long> BOOST_DELAY = TABLE.add(Param.time(
            "CONFIG_RCU_BOOST_DELAY",
            MILLISECONDS,
            500,
            0,
            3_000,
            "How old a grace period is before its readers are boosted."));
    public static final Param<Boolean> EQS_DEBUG = TABLE.add(
            Param.flag("CONFIG_RCU_EQS_DEBUG", false, "Check each entry to and exit from idle and user mode."));

    public static final Param<CpuList> NOCBS =
            TABLE.add(Param.cpus("rcu_nocbs", "CPUs whose callbacks are offloaded at boot."));
    public static final Param<Integer> FANOUT_LEAF =
            TABLE.add(Param.count("rcutree.rcu_fanout_leaf", 16, 2, 64, "Replaces CONFIG_RCU_FANOUT_LEAF."));
    public static final Param<Boolean> FANOUT_EXACT = TABLE.add(
            Param.flag("rcutree.rcu_fanout_exact", false, "Fill each node of the tree in turn, and do not balance it.")
                    .variedAmong("0", "1"));
    public static final Param<Long> PREINIT_DELAY = TABLE.add(Param.time(
                    "rcutree.gp_preinit_delay",
                    JIFFIES,
                    0,
                    0,
                    100,
                    "A pause after the hotplug scan of some grace periods.")
            .varied(0, 8));
    public static final Param<Long> INIT_DELAY = TABLE.add(Param.time(
                    "rcutree.gp_init_delay",
                    JIFFIES,
                    0,
                    0,
                    100,
                    "A pause at each node as some grace periods are set up.")
            .varied(0, 4));
    public static final Param<Long> CLEANUP_DELAY = TABLE.add(Param.time(
                    "rcutree.gp_cleanup_delay", JIFFIES, 0, 0, 100, "A pause at each node as some grace periods end.")
            .varied(0, 4));
    public static final Param<Long> FIRST_FQS = TABLE.add(Param.time(
                    "rcutree.jiffies_till_first_fqs",
                    JIFFIES,
                    3,
                    0,
                    1_000,
                    "The time before a grace period's first scan for idle CPUs.")
            .varied(0, 20));
    public static final Param<Long> NEXT_FQS =
            TABLE.add(Param.time("rcutree.jiffies_till_next_fqs", JIFFIES, 3, 1, 1_000, "The time between later scans.")
                    .varied(1, 20));
    public static final Param<Long> SCHED_QS = TABLE.add(Param.time(
                    "rcutree.jiffies_till_sched_qs",
                    JIFFIES,
                    100,
                    0,
                    1_000,
                    "How old a grace period is before it asks the scheduler for help.")
            .varied(1, 200));
    public static final Param<Long> NOHZ_PATIENCE = TABLE.add(Param.time(
                    "rcutree.nohz_full_patience_delay",
                    MILLISECONDS,
                    0,
                    0,
                    5_000,
                    "How old a grace period is before a tick on a nohz_full CPU works for it.")
            .varied(0, 50));
    public static final Param<Integer> KTHREAD_PRIO = TABLE.add(Param.count(
                    "rcutree.kthread_prio",
                    0,
                    0,
                    99,
                    "The real-time priority of RCU's kthreads; at least 2 with CONFIG_RCU_BOOST.")
            .varied(2, 20));
    public static final Param<Boolean> USE_SOFTIRQ = TABLE.add(Param.flag(
                    "rcutree.use_softirq", true, "Do each CPU's RCU work in a softirq. Otherwise rcuc kthreads do it.")
            .variedAmong("0", "1"));
    public static final Param<Integer> BATCH_LIMIT =
            TABLE.add(Param.count("rcutree.blimit", 10, 1, 1_000_000, "Callbacks that one softirq runs.")
                    .varied(1, 100));
    public static final Param<Integer> HIGH_MARK = TABLE.add(Param.count(
                    "rcutree.qhimark",
                    10_000,
                    1,
                    100_000_000,
                    "Queued callbacks at which a CPU lifts the batch limit, and at which lazy ones are flushed.")
            .varied(4, 1_000));
    public static final Param<Integer> LOW_MARK = TABLE.add(Param.count(
                    "rcutree.qlowmark", 100, 0, 100_000_000, "Queued callbacks at which the batch limit applies again.")
            .varied(0, 100));
    public static final Param<Integer> NOCB_STRIDE = TABLE.add(Param.count(
                    "rcutree.rcu_nocb_gp_stride",
                    -1,
                    -1,
                    256,
                    "CPUs that share one rcuog kthread; below 1, the square root of their number.")
            .varied(1, 8));
    public static final Param<Integer> NOBYPASS_LIMIT = TABLE.add(Param.count(
                    "rcutree.nocb_nobypass_lim_per_jiffy",
                    16,
                    0,
                    1_000_000,
                    "Callbacks in one jiffy after which an offloaded CPU uses its bypass list.")
            .varied(0, 8));
    public static final Param<Boolean> ENABLE_LAZY =
            TABLE.add(Param.flag("rcutree.enable_rcu_lazy", true, "Switches CONFIG_RCU_LAZY off at boot when 0.")
                    .variedAmong("0", "1"));
    public static final Param<Long> LAZY_FLUSH = TABLE.add(Param.time(
                    "rcutree.jiffies_lazy_flush",
                    JIFFIES,
                    10_000,
                    1,
                    60_000,
                    "The longest that a lazy callback is held back.")
            .varied(1, 10_000));

    private TreeParams() {}

    public static List<Param<?>> all() {
        return TABLE.all();
    }

    public static int leafFanout(Settings settings) {
        return settings.get(settings.isGiven(FANOUT_LEAF) ? FANOUT_LEAF : CONFIG_FANOUT_LEAF);
    }

    /** Whether the settings ask for the kthreads of callback offloading. */
    public static boolean mayOffload(Settings settings) {
        boolean tickless = settings.get(KernelParams.NO_HZ_FULL) && settings.isGiven(KernelParams.NOHZ_FULL);
        return settings.get(NOCB) && (tickless || settings.get(NOCB_ALL) || settings.isGiven(NOCBS));
    }
}

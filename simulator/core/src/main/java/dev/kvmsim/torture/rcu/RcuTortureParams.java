package dev.kvmsim.torture.rcu;

import static dev.kvmsim.kernel.param.TimeUnit.JIFFIES;
import static dev.kvmsim.kernel.param.TimeUnit.MICROSECONDS;
import static dev.kvmsim.kernel.param.TimeUnit.MILLISECONDS;
import static dev.kvmsim.kernel.param.TimeUnit.SECONDS;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamTable;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.kernel.param.TimeUnit;
import dev.kvmsim.torture.FrameworkParams;
import java.util.List;

/** rcutorture's parameters, but for {@code torture_type}, which is declared with the list of flavours. */
public final class RcuTortureParams {
    private static final int MAX_THREADS = 1_024;
    private static final ParamTable TABLE = new ParamTable();

    public static final FrameworkParams FRAMEWORK = FrameworkParams.declare(TABLE, "rcutorture", 0, 0);

    public static final Param<Integer> READERS = TABLE.add(
            Param.count(
                    "rcutorture.nreaders",
                    -1,
                    -MAX_THREADS,
                    MAX_THREADS,
                    "Reader threads. Twice the CPUs if not given. A given -1 is the CPUs less one, -2 less two, and so on, but at least 1; --kernel-version changes both."));
    public static final Param<Integer> FAKE_WRITERS =
            threads("nfakewriters", 4, "Threads that only wait for grace periods");
    static final Param<Boolean> IRQ_READER =
            flag("irqreader", true, "Also read from timers and interrupts, if the flavour allows it.");
    static final Param<Boolean> EXTENDABLES = flag(
            "extendables", true, "Nest read-side sections, and mix them with atomic ones where those are readers too.");
    static final Param<Boolean> NO_IDLE_HZ =
            flag("test_no_idle_hz", false, "Shuffle the threads, so that CPUs go idle in turn.");
    public static final Param<Integer> BARRIER_CALLBACKS =
            threads("n_barrier_cbs", 0, "Threads, with a callback each, that test the barrier operation");

    public static final Param<Boolean> OBJECT_DEBUG = flag(
            "object_debug", false, "Queue a callback twice, to test that CONFIG_DEBUG_OBJECTS_RCU_HEAD reports it.");
    public static final Param<Boolean> KFREE =
            flag("test_kfree", true, "Also free objects in kfree_rcu() batches, if the flavour has callbacks.");

    static final Param<Boolean> GP_NORMAL = update("gp_normal", "callbacks");
    static final Param<Boolean> GP_SYNC = update("gp_sync", "synchronous grace periods");
    static final Param<Boolean> GP_EXP = update("gp_exp", "expedited grace periods");
    static final Param<Boolean> GP_COND = update("gp_cond", "conditional grace periods");
    static final Param<Boolean> GP_COND_EXP = update("gp_cond_exp", "conditional expedited grace periods");
    static final Param<Boolean> GP_COND_FULL = update("gp_cond_full", "conditional full-state grace periods");
    static final Param<Boolean> GP_COND_EXP_FULL =
            update("gp_cond_exp_full", "conditional full-state expedited grace periods");
    static final Param<Boolean> GP_POLL = update("gp_poll", "polled grace periods");
    static final Param<Boolean> GP_POLL_EXP = update("gp_poll_exp", "polled expedited grace periods");
    static final Param<Boolean> GP_POLL_FULL = update("gp_poll_full", "polled full-state grace periods");
    static final Param<Boolean> GP_POLL_EXP_FULL =
            update("gp_poll_exp_full", "polled full-state expedited grace periods");

    static final Param<Long> FQS_DURATION =
            time("fqs_duration", MICROSECONDS, 0, "The length of a burst of forced quiescent-state scans; 0 for none.");
    static final Param<Long> FQS_HOLDOFF = time(
            "fqs_holdoff", MICROSECONDS, 0, "The time between the scans of a burst; at least 1 microsecond passes.");
    static final Param<Long> FQS_STUTTER =
            time("fqs_stutter", SECONDS, 3, "The time between bursts; at least 1 jiffy passes.");

    static final Param<Integer> BOOST = TABLE.add(Param.count(
            "rcutorture.test_boost", 1, 0, 2, "Test priority boosting: 0 never, 1 if the flavour boosts, 2 always."));
    static final Param<Long> BOOST_INTERVAL = TABLE.add(Param.time(
            "rcutorture.test_boost_interval",
            SECONDS,
            7,
            1,
            3_600,
            "The time from one boost test's end to the next one's start."));
    static final Param<Long> BOOST_DURATION = TABLE.add(Param.time(
            "rcutorture.test_boost_duration",
            SECONDS,
            4,
            2,
            3_600,
            "How long real-time threads hog every CPU in a boost test."));

    static final Param<Long> STALL =
            time("stall_cpu", SECONDS, 0, "How long to stall a CPU inside a reader; 0 for not at all.");
    static final Param<Long> STALL_HOLDOFF = time("stall_cpu_holdoff", SECONDS, 10, "The time before each stall.");
    static final Param<Boolean> STALL_IRQS_OFF = flag("stall_cpu_irqsoff", false, "Stall with interrupts off.");
    static final Param<Boolean> STALL_BLOCK =
            flag("stall_cpu_block", false, "Stall with preemption on, and without PREEMPT by sleeping in the reader.");
    static final Param<Integer> STALL_REPEAT =
            TABLE.add(Param.count("rcutorture.stall_cpu_repeat", 0, 0, 1_000_000, "Further stalls after the first."));
    static final Param<Long> STALL_KTHREAD = time(
            "stall_gp_kthread", SECONDS, 0, "How long to stall Tree RCU's grace-period kthread; 0 for not at all.");

    static final Param<Integer> FORWARD = TABLE.add(Param.count(
            "rcutorture.fwd_progress",
            1,
            -1,
            MAX_THREADS,
            "Threads that test forward progress under a callback flood and a busy loop; -1 for one a CPU."));
    static final Param<Integer> FORWARD_DIVISOR = TABLE.add(Param.count(
            "rcutorture.fwd_progress_div",
            4,
            2,
            1_000,
            "The busy loop lasts up to the stall timeout divided by this."));
    static final Param<Long> FORWARD_HOLDOFF = TABLE.add(Param.time(
            "rcutorture.fwd_progress_holdoff",
            SECONDS,
            60,
            1,
            Param.MAX_SECONDS,
            "The time between forward-progress tests."));
    static final Param<Boolean> FORWARD_NEED_RESCHED =
            flag("fwd_progress_need_resched", true, "The busy loop offers its CPU only when asked to reschedule.");

    static final Param<Integer> FLOOD_BURSTS = TABLE.add(
            Param.count(
                    "rcutorture.cbflood_n_burst",
                    3,
                    -1_000,
                    1_000,
                    "Bursts in a callback flood; no floods unless above 0. Floods run only if some cbflood parameter is given."));
    static final Param<Integer> FLOOD_SIZE = TABLE.add(Param.count(
            "rcutorture.cbflood_n_per_burst",
            20_000,
            -100_000,
            100_000,
            "Callbacks in a burst; no floods unless above 0."));
    static final Param<Long> FLOOD_GAP =
            time("cbflood_inter_holdoff", JIFFIES, 3_000, "The time between floods; no floods if 0.");
    static final Param<Long> FLOOD_BURST_GAP =
            time("cbflood_intra_holdoff", JIFFIES, 1, "The time between the bursts of a flood; no floods if 0.");

    static final Param<Long> READ_EXIT_DELAY = time(
            "read_exit_delay",
            SECONDS,
            13,
            "The time between episodes of tasks that read and exit; at least 1 jiffy passes.");
    static final Param<Integer> READ_EXIT_BURST = threads("read_exit_burst", 16, "Tasks in such an episode");
    static final Param<Integer> NOCB_THREADS =
            threads("nocbs_nthreads", 0, "Threads that switch the offloading of offline CPUs");
    static final Param<Long> NOCB_TOGGLE = time(
            "nocbs_toggle", MILLISECONDS, 1_000, "The time between one such thread's tries; at least 1 jiffy passes.");

    public static final Param<Long> LONGEST_BURST = TABLE.add(Param.time(
            "kvmsim.longest_burst",
            MILLISECONDS,
            400,
            1,
            10_000,
            "The longest that rcutorture's updaters run before a lull, in which every request must end unaided."));

    public static final Param<Long> READ_GAP = TABLE.add(Param.time(
            "kvmsim.read_gap",
            MICROSECONDS,
            60,
            1,
            10_000,
            "The mean time between two reads on the whole machine, while rcutorture's readers keep its CPUs busy."));

    public static final Param<Long> UPDATE_GAP = TABLE.add(Param.time(
            "kvmsim.update_gap",
            MICROSECONDS,
            0,
            0,
            1_000_000,
            "The longest pause of a fake writer between two requests; 0 to draw it for each burst, from 1 to 100 ms."));

    private RcuTortureParams() {}

    public static boolean testsKfree(Settings settings) {
        return settings.get(KFREE);
    }

    public static List<Param<?>> all() {
        return TABLE.all();
    }

    /** Those that the start-of-test line shows after the number of readers, in Linux's order. */
    static List<Param<?>> shown() {
        return List.of(
                FAKE_WRITERS,
                FRAMEWORK.statInterval(),
                FRAMEWORK.verbose(),
                NO_IDLE_HZ,
                FRAMEWORK.shuffleInterval(),
                FRAMEWORK.stutter(),
                IRQ_READER,
                FQS_DURATION,
                FQS_HOLDOFF,
                FQS_STUTTER,
                BOOST,
                BOOST_INTERVAL,
                BOOST_DURATION,
                FRAMEWORK.shutdown(),
                STALL,
                STALL_HOLDOFF,
                STALL_IRQS_OFF,
                STALL_BLOCK,
                STALL_REPEAT,
                BARRIER_CALLBACKS,
                FRAMEWORK.onoffInterval(),
                FRAMEWORK.onoffHoldoff(),
                READ_EXIT_DELAY,
                READ_EXIT_BURST,
                NOCB_THREADS,
                NOCB_TOGGLE);
    }

    /** The {@code gp_} parameters, which choose the kinds of update. */
    public static List<Param<Boolean>> updateKinds() {
        return UpdateKind.ALL.stream().map(UpdateKind::param).toList();
    }

    static int readers(Kernel kernel) {
        int given = kernel.settings().get(READERS);
        if (!kernel.settings().isGiven(READERS)) {
            return 2 * kernel.presentCpus();
        }
        return given >= 0 ? given : Math.max(1, kernel.presentCpus() + given);
    }

    private static Param<Boolean> flag(String name, boolean byDefault, String help) {
        return TABLE.add(Param.flag("rcutorture." + name, byDefault, help));
    }

    private static Param<Boolean> update(String name, String what) {
        return flag(name, false, "Update with " + what + ". With no gp_ parameter set, all kinds are used.");
    }

    private static Param<Integer> threads(String name, int byDefault, String what) {
        return TABLE.add(Param.count(
                "rcutorture." + name, byDefault, Integer.MIN_VALUE, MAX_THREADS, what + "; none unless above 0."));
    }

    private static Param<Long> time(String name, TimeUnit unit, long byDefault, String help) {
        return TABLE.add(Param.time("rcutorture." + name, unit, byDefault, help));
    }
}

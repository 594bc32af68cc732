package dev.kvmsim.scenario;

import static java.util.Map.entry;

import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;

/** Reads a bare number as Linux does: in its unit, as a truth value or a mask, or clamped to a range. */
final class LinuxValues {
    static final String LOCK_STUTTER = "locktorture.stutter";
    static final String LOCK_SHUFFLE = "locktorture.shuffle_interval";
    static final String STALL_TIMEOUT = "rcupdate.rcu_cpu_stall_timeout";

    private static final String RCU_ONOFF = "rcutorture.onoff_interval";
    private static final String EXTENDABLES = "rcutorture.extendables";

    /** Softirqs, interrupts and preemption off, and the _bh and _sched readers. */
    private static final long ALL_EXTENSIONS = 0x1f;

    /** Flags to us, and to Linux numbers of which all but 0 are true. */
    private static final Set<String> TRUTH_VALUES = Set.of(
            EXTENDABLES,
            "rcutorture.irqreader",
            "rcutorture.object_debug",
            "rcutorture.stall_cpu_irqsoff",
            "rcutorture.stall_cpu_block",
            "rcutorture.torture_runnable",
            "locktorture.torture_runnable",
            "locktorture.writer_fifo",
            "rcuscale.kfree_rcu_test",
            "rcuscale.kfree_by_call_rcu",
            "rcupdate.rcu_expedited",
            "rcupdate.rcu_normal",
            "rcupdate.rcu_cpu_stall_suppress");

    /** What Linux makes of a value outside the range that we declare. */
    private static final Map<String, LongUnaryOperator> LIMITS = Map.ofEntries(
            entry(STALL_TIMEOUT, within(3, 300)),
            entry("rcupdate.rcu_task_enqueue_lim", atLeast(-1)),
            entry("rcupdate.rcu_task_lazy_lim", atLeast(-1)),
            entry("rcupdate.rcu_task_stall_info_mult", within(1, 10)),
            entry("rcupdate.rcu_tasks_lazy_ms", atLeast(-1)),
            entry("rcupdate.rcu_tasks_trace_lazy_ms", atLeast(-1)),
            entry("rcutree.jiffies_till_first_fqs", given -> Math.min(given, 1_000)),
            entry("rcutree.jiffies_till_next_fqs", given -> given == 0 ? 1 : Math.min(given, 1_000)),
            entry("rcutree.kthread_prio", within(0, 99)),
            entry("rcutree.nohz_full_patience_delay", within(0, 5_000)),
            entry("rcutorture.verbose", LinuxValues::verbosity),
            entry("rcutorture.fqs_duration", atLeast(0)),
            entry("rcutorture.fqs_holdoff", atLeast(0)),
            entry("rcutorture.fqs_stutter", atLeast(0)),
            entry("rcutorture.fwd_progress", atLeast(-1)),
            entry("rcutorture.fwd_progress_div", given -> given < 2 ? 4 : given),
            entry("rcutorture.fwd_progress_holdoff", atLeast(1)),
            entry("rcutorture.nocbs_toggle", given -> given < 0 ? 1_000 : given),
            entry("rcutorture.onoff_holdoff", atLeast(0)),
            entry("rcutorture.read_exit_delay", atLeast(0)),
            entry("rcutorture.stall_cpu", atLeast(0)),
            entry("rcutorture.stall_cpu_holdoff", atLeast(0)),
            entry("rcutorture.stall_cpu_repeat", atLeast(0)),
            entry("rcutorture.stall_gp_kthread", atLeast(0)),
            entry("rcutorture.test_boost", given -> given == 1 || given == 2 ? given : 0),
            entry("rcutorture.test_boost_duration", atLeast(2)),
            entry("rcutorture.test_boost_interval", atLeast(1)),
            entry("locktorture.verbose", LinuxValues::verbosity),
            entry("locktorture.acq_writer_lim", atLeast(0)),
            entry("locktorture.call_rcu_chains", atLeast(0)),
            entry("locktorture.nested_locks", atLeast(0)),
            entry("locktorture.nreaders_stress", atLeast(-1)),
            entry("locktorture.nwriters_stress", atLeast(-1)),
            entry("locktorture.onoff_holdoff", atLeast(0)),
            entry("locktorture.rt_boost", given -> given == 0 || given == 2 ? given : 1),
            entry("rcuscale.verbose", LinuxValues::verbosity));

    /** Linux takes any value of these, and the model does not. */
    private static final Map<String, LongUnaryOperator> MODELS_LIMITS = Map.of(
            "rcutree.gp_preinit_delay",
            within(0, 100),
            "rcutree.gp_init_delay",
            within(0, 100),
            "rcutree.gp_cleanup_delay",
            within(0, 100),
            "rcutree.jiffies_till_sched_qs",
            within(0, 1_000),
            "rcutree.blimit",
            within(1, 1_000_000),
            "rcutree.qhimark",
            within(1, 100_000_000));

    private final Optional<KernelVersion> version;

    LinuxValues(Optional<KernelVersion> version) {
        this.version = version;
    }

    private static long verbosity(long given) {
        return given < 0 ? 1 : Math.min(given, 2);
    }

    private static LongUnaryOperator atLeast(long least) {
        return given -> Math.max(given, least);
    }

    private static LongUnaryOperator within(long least, long most) {
        return given -> Math.clamp(given, least, most);
    }

    /** The argument as our own declaration takes it. {@code remark} is told of a reading that may surprise. */
    Assignment read(Assignment given, Consumer<String> remark) {
        if (!given.value().matches("-?(?:[0-9]{1,10}|0[xX]\\p{XDigit}{1,8})")) {
            return given;
        }
        String name = given.name();
        long number = given.value().matches("-?[0-9]+") ? Long.parseLong(given.value()) : Long.decode(given.value());
        if (name.equals(EXTENDABLES) && number > 1 && (number & ALL_EXTENSIONS) != ALL_EXTENSIONS) {
            remark.accept(given + " is read as every kind of extension, as the test cannot choose among them");
        }
        if (TRUTH_VALUES.contains(name)) {
            return given.withValue(number == 0 ? "0" : "1");
        }
        if (name.equals(RCU_ONOFF) || name.equals(LOCK_STUTTER) || name.equals(LOCK_SHUFFLE)) {
            return withUnit(given, number, remark);
        }
        LongUnaryOperator limit = LIMITS.getOrDefault(name, MODELS_LIMITS.get(name));
        if (limit == null) {
            return given;
        }
        long taken = limit.applyAsLong(number);
        if (taken != number) {
            remark.accept(given + " acts as " + taken
                    + (LIMITS.containsKey(name) ? ", as it does in Linux" : ", the nearest that the model takes"));
        }
        return given.withValue(String.valueOf(taken));
    }

    /** The documents give these in seconds. locktorture has always taken jiffies, and rcutorture does now. */
    private Assignment withUnit(Assignment given, long number, Consumer<String> remark) {
        boolean always = !given.name().equals(RCU_ONOFF);
        if (version.isEmpty() && number > 0) {
            remark.accept("warning: " + given + " is read as " + number + " seconds, but Linux "
                    + (always ? "reads " : "4.19 and later read ") + number + " jiffies; write " + number + "s or "
                    + number + "j, or give --kernel-version");
        }
        boolean jiffies = version.filter(release -> always || release.countsOnoffInJiffies())
                .isPresent();
        return given.withValue(number + (jiffies ? "j" : ""));
    }
}

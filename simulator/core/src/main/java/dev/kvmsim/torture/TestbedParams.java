package dev.kvmsim.torture;

import static dev.kvmsim.kernel.param.TimeUnit.MICROSECONDS;

import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamTable;
import java.util.List;

/** kvm-sim's own parameters, which Linux does not have. */
public final class TestbedParams {
    private static final ParamTable TABLE = new ParamTable();

    public static final Param<Boolean> ORACLE =
            TABLE.add(Param.flag("kvmsim.oracle", true, "Check every guarantee exactly, from outside the guest."));
    public static final Param<Boolean> KEEP_GOING =
            TABLE.add(Param.flag("kvmsim.keep_going", false, "Run on after a failure. --keep-going sets it."));
    public static final Param<Integer> JITTER_THREADS = TABLE.add(Param.count(
            "kvmsim.jitter_threads",
            -1,
            -1,
            1_024,
            "Host threads that steal time from the CPUs; -1 for one each. --jitter sets it."));
    public static final Param<Long> JITTER_SLEEP = TABLE.add(Param.time(
            "kvmsim.jitter_sleep",
            MICROSECONDS,
            1_000_000,
            1,
            1_000_000_000,
            "The longest that a jitter thread sleeps."));
    public static final Param<Long> JITTER_SPIN = TABLE.add(Param.time(
            "kvmsim.jitter_spin", MICROSECONDS, 1_000, 0, 1_000_000, "The longest that a jitter thread holds a CPU."));

    public static final Param<Long> DRIVER_REST = TABLE.add(Param.time(
            "kvmsim.driver_rest",
            MICROSECONDS,
            1_000,
            1,
            100_000,
            "With --driver linux, the longest that one of Linux's torture threads rests after a round."));

    public static final Param<Boolean> WHOLE_API = TABLE.add(
            Param.flag(
                    "kvmsim.whole_api",
                    false,
                    "Also use the operations and contexts that Linux's torture tests leave out, such as trylocks and signals."));
    public static final Param<Boolean> CHECK_ORDERING = TABLE.add(Param.flag(
            "kvmsim.check_ordering",
            false,
            "After each wait, callback, barrier and lock, load the stalest data that the machine allows."));
    public static final Param<Integer> DEEP_LULLS = TABLE.add(Param.count(
            "kvmsim.deep_lulls",
            0,
            0,
            1_000,
            "In one lull of this many, nothing at all may rescue a lost wake-up; 0 for none."));
    public static final Param<Boolean> QUIET_END = TABLE.add(Param.flag(
            "kvmsim.quiet_end",
            false,
            "After the test, check that lazy work ends unaided and that all is then idle and free."));

    public static final Param<Integer> MOST_STEPS = TABLE.add(Param.count(
            "kvmsim.most_steps",
            0,
            0,
            Integer.MAX_VALUE,
            "End the test early, once the machine has made this many accesses and other steps; 0 for no limit."));

    private TestbedParams() {}

    public static List<Param<?>> all() {
        return TABLE.all();
    }
}

package dev.kvmsim.rcu.srcu;

import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamTable;
import dev.kvmsim.kernel.param.TimeUnit;
import java.util.List;

/** The boot parameters of Tree SRCU. */
public final class SrcuParams {
    private static final ParamTable TABLE = new ParamTable();

    public static final Param<Integer> CONVERT_TO_BIG = TABLE.add(Param.count(
                    "srcutree.convert_to_big",
                    3,
                    0,
                    0x13,
                    "When SRCU gets its combining tree: 0 never, 1 at once, 2 when the torture test prints statistics, 3 by"
                            + " big_cpu_lim. Add 0x10 for on contention too.")
            .variedAmong("0", "1", "1", "3", "0x10"));
    public static final Param<Integer> BIG_CPU_LIMIT = TABLE.add(Param.count(
                    "srcutree.big_cpu_lim",
                    128,
                    0,
                    Integer.MAX_VALUE,
                    "With convert_to_big=3, the possible CPUs from which SRCU starts big. With fewer it grows on contention.")
            .varied(1, 16));
    public static final Param<Integer> SMALL_CONTENTION_LIMIT = TABLE.add(Param.count(
                    "srcutree.small_contention_lim",
                    100,
                    0,
                    Integer.MAX_VALUE,
                    "How often in one jiffy a small SRCU's locks may be found taken before it grows.")
            .varied(0, 4));
    public static final Param<Long> EXPEDITE_HOLDOFF = TABLE.add(Param.time(
                    "srcutree.exp_holdoff",
                    TimeUnit.NANOSECONDS,
                    25_000,
                    "How long SRCU must have been idle for synchronize_srcu() to expedite itself. 0 means never.")
            .varied(0, 10_000_000));
    public static final Param<Long> RETRY_CHECK_DELAY = TABLE.add(Param.time(
                    "srcutree.srcu_retry_check_delay",
                    TimeUnit.MICROSECONDS,
                    5,
                    0,
                    1_000_000,
                    "How long a grace period spins before it counts SRCU's readers again.")
            .varied(0, 50));
    public static final Param<Integer> MAX_NODELAY = TABLE.add(Param.count(
                    "srcutree.srcu_max_nodelay",
                    400,
                    0,
                    Integer.MAX_VALUE,
                    "How often in one jiffy expedited SRCU grace periods may go on without sleeping.")
            .varied(0, 16));
    public static final Param<Integer> MAX_NODELAY_PHASE = TABLE.add(Param.count(
                    "srcutree.srcu_max_nodelay_phase",
                    400,
                    0,
                    Integer.MAX_VALUE,
                    "How often one scan of an expedited SRCU grace period may be retried without sleeping.")
            .varied(0, 16));

    private SrcuParams() {}

    public static List<Param<?>> all() {
        return TABLE.all();
    }
}

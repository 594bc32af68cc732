package dev.kvmsim.rcu.kfree;

import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamTable;
import dev.kvmsim.kernel.param.TimeUnit;
import java.util.List;

/** What are constants in Linux's {@code kfree_rcu()}. */
public final class KfreeParams {
    private static final ParamTable TABLE = new ParamTable();

    public static final Param<Integer> BATCHES = TABLE.add(Param.count(
                    "rcutree.kfree_batches",
                    2,
                    1,
                    16,
                    "Batches of kfree_rcu() objects that each CPU may have in flight.")
            .varied(1, 4));
    public static final Param<Long> DRAIN = TABLE.add(Param.time(
                    "rcutree.kfree_drain_jiffies",
                    TimeUnit.JIFFIES,
                    20,
                    1,
                    1_000,
                    "How long kfree_rcu() gathers objects before it tries to send them off as a batch.")
            .varied(1, 50));

    private KfreeParams() {}

    public static List<Param<?>> all() {
        return TABLE.all();
    }
}

package dev.kvmsim.linux;

import dev.kvmsim.kernel.param.Param;
import java.util.List;

/** The parameters that a hunt varies in Linux's C, and that the models lack. The C parses them, and has the defaults. */
final class LinuxParams {
    static final List<Param<?>> VARIED = List.of(
            number("rcutree.qovld").varied(0, 200),
            number("rcutree.rcu_divisor").varied(1, 10),
            number("rcutree.rcu_resched_ns").varied(1_000, 3_000_000),
            number("rcutree.rcu_normal_wake_from_gp").variedAmong("1"),
            number("rcutree.rcu_min_cached_objs").varied(0, 5),
            number("rcutree.rcu_delay_page_cache_fill_msec").varied(0, 100),
            number("rcupdate.rcu_normal_after_boot").variedAmong("1"),
            number("rcu_nocb_poll").variedAmong("1"),
            number("srcutree.counter_wrap_check").varied(0, 64));

    private LinuxParams() {}

    private static Param<Integer> number(String name) {
        return Param.count(name, 0, 0, Integer.MAX_VALUE, "See Linux's kernel-parameters.txt.");
    }
}

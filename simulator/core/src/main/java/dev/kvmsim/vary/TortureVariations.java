package dev.kvmsim.vary;

import dev.kvmsim.boot.Suite;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.machine.strategy.SeededRandom;
import dev.kvmsim.rcu.tree.TreeParams;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.lock.LockTortureParams;
import dev.kvmsim.torture.rcu.RcuTortureParams;
import java.util.List;
import java.util.function.Function;

/**
 * Draws the pace and the parts of a try's torture test. It leaves parts out at random, as one often hides what another
 * would find. A part that the scenario switches off stays off.
 */
final class TortureVariations {
    private static final String NESTED_IN_LINUX = "(rt)?mutex_lock";

    private final VariedSettings varied;
    private final String prefix;
    private final int cpus;

    private TortureVariations(VariedSettings varied, Suite suite) {
        this.varied = varied;
        prefix = suite.module() + ".";
        cpus = KernelParams.presentCpus(varied.settings());
    }

    /** Some of the parts are only in the test that is {@code ours}. */
    static void vary(VariedSettings varied, Suite suite, boolean ours) {
        TortureVariations variations = new TortureVariations(varied, suite);
        variations.framework();
        if (suite == Suite.RCU) {
            variations.rcuThreads();
        } else {
            variations.lockThreads();
        }
        if (ours) {
            variations.checks();
        }
        if (ours && suite == Suite.RCU) {
            variations.ourRcuThreads();
            variations.updateKinds(); // Linux's own writer refuses a choice that its flavour has none of.
        }
    }

    private static Function<SeededRandom, Object> millis(long min, long max) {
        return random -> random.scale(min, max) + "ms";
    }

    private void framework() {
        varied.always(prefix + "verbose", random -> 0);
        varied.always(prefix + "onoff_holdoff", random -> "0s");
        varied.part(prefix + "onoff_interval", 4, millis(2, 500));
        varied.part(prefix + "shuffle_interval", 4, millis(50, 3_000));
        varied.part(prefix + "stutter", 2, millis(200, 5_000));
    }

    private void checks() {
        varied.always(TestbedParams.WHOLE_API.name(), random -> random.oneIn(3) ? 0 : 1);
        varied.sometimes(2, TestbedParams.CHECK_ORDERING.name(), random -> 1);
        varied.sometimes(2, TestbedParams.DEEP_LULLS.name(), random -> random.scale(1, 8));
        varied.sometimes(4, TestbedParams.QUIET_END.name(), random -> 1);
    }

    private void rcuThreads() {
        varied.sometimes(2, prefix + "nreaders", random -> random.scale(1, 2L * cpus));
        varied.part(prefix + "nfakewriters", 8, random -> 1 + random.below(8));
        varied.part(prefix + "n_barrier_cbs", 4, random -> 1 + random.below(8));
        varied.part(prefix + "read_exit_burst", 2, random -> 16);
        varied.pace(prefix + "read_exit_delay", millis(20, 2_000));
        varied.pace(prefix + "nocbs_toggle", millis(20, 1_000));
        varied.pace(
                prefix + "test_boost_interval", random -> random.oneIn(2) ? random.scale(1_000, 4_000) + "ms" : "60s");
        varied.sometimes(8, prefix + "irqreader", random -> 0);
    }

    private void ourRcuThreads() {
        // Linux's own test skips these near its end, and warns if it has skipped five and made none.
        varied.pace(
                prefix + "fwd_progress_holdoff", random -> random.oneIn(3) ? random.scale(1_000, 4_000) + "ms" : "60s");
        varied.always(RcuTortureParams.LONGEST_BURST.name(), millis(2, 400));
        varied.always(RcuTortureParams.READ_GAP.name(), random -> random.scale(60, 4_000) + "us");
        if (varied.settings().get(RcuTortureParams.FAKE_WRITERS) > 0) {
            varied.sometimes(3, RcuTortureParams.UPDATE_GAP.name(), random -> random.scale(10, 1_000) + "us");
        }
        varied.sometimes(8, RcuTortureParams.KFREE.name(), random -> 0);
        if (TreeParams.mayOffload(varied.settings()) && !isGiven("nocbs_nthreads")) {
            varied.sometimes(3, prefix + "nocbs_nthreads", random -> 1 + random.below(4));
        }
        if (!isGiven("fqs_duration") && varied.random("forcing").oneIn(6)) {
            varied.always(prefix + "fqs_duration", random -> random.scale(10, 500) + "us");
            varied.always(prefix + "fqs_holdoff", random -> random.scale(5, 100) + "us");
            varied.always(prefix + "fqs_stutter", millis(5, 200));
        }
    }

    private boolean isGiven(String name) {
        return varied.settings().given().containsKey(prefix + name);
    }

    private void updateKinds() {
        SeededRandom random = varied.random("update kinds");
        List<Param<Boolean>> kinds = RcuTortureParams.updateKinds();
        if (random.oneIn(2) && kinds.stream().noneMatch(varied.settings()::isGiven)) {
            for (int left = 1 + random.below(3); left > 0; left--) {
                varied.set(kinds.get(random.below(kinds.size())), 1);
            }
        }
    }

    private void lockThreads() {
        varied.sometimes(2, prefix + "nwriters_stress", random -> random.scale(2, 3L * cpus));
        varied.sometimes(2, prefix + "nreaders_stress", random -> random.scale(1, 2L * cpus));
        varied.part(prefix + "long_hold", 2, millis(1, 100));
        varied.pace(prefix + "nested_locks", random -> 1 + random.below(8));
        if (!isGiven("nested_locks")
                && varied.settings().text(LockTortureParams.TYPE).matches(NESTED_IN_LINUX)) {
            varied.sometimes(3, prefix + "nested_locks", random -> 1 + random.below(4));
        }
        varied.part(prefix + "rt_boost", 6, random -> 2);
        varied.pace(prefix + "rt_boost_factor", random -> random.scale(1, 100));
    }
}

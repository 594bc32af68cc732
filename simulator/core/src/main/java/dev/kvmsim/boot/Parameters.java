package dev.kvmsim.boot;

import dev.kvmsim.kernel.EnvironmentParams;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.memory.MemoryParams;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.locks.CheckerParams;
import dev.kvmsim.rcu.RcuParams;
import dev.kvmsim.rcu.kfree.KfreeParams;
import dev.kvmsim.rcu.srcu.SrcuParams;
import dev.kvmsim.rcu.tasks.TasksParams;
import dev.kvmsim.rcu.tree.TreeParams;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.lock.LockTortureParams;
import dev.kvmsim.torture.rcu.RcuTortureParams;
import dev.kvmsim.torture.scale.ScaleParams;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Every Kconfig option and boot parameter that has an effect on the guest. */
public final class Parameters {
    private static final List<Param<?>> ALL = Stream.<List<Param<?>>>of(
                    KernelParams.all(),
                    RcuParams.all(),
                    TreeParams.all(),
                    SrcuParams.all(),
                    TasksParams.all(),
                    List.of(Flavours.TORTURE_TYPE),
                    RcuTortureParams.all(),
                    LockTortureParams.all(),
                    ScaleParams.all(),
                    KfreeParams.all(),
                    MemoryParams.all(),
                    CheckerParams.all(),
                    TestbedParams.all(),
                    EnvironmentParams.all(),
                    List.of(
                            Strategies.STRATEGY,
                            Strategies.DENSITY,
                            Strategies.AIM,
                            Strategies.SLOW_STORES,
                            Strategies.SLOW_PLACES))
            .flatMap(List::stream)
            .toList();

    private Parameters() {}

    public static List<Param<?>> all() {
        return ALL;
    }

    /** Those that a hunt draws from their declarations. */
    public static List<Param<?>> withSpread() {
        return ALL.stream().filter(param -> param.spread() != null).toList();
    }

    public static Optional<Param<?>> find(String name) {
        return ALL.stream().filter(param -> param.name().equals(name)).findFirst();
    }

    /** Whether a bundled {@code rcutorture.torture_type} has no callbacks, and so no barrier operation. */
    public static boolean isSynchronous(String type) {
        return Flavours.names().contains(type) && !Flavours.hasCallbacks(type);
    }
}

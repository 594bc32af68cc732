package dev.kvmsim.boot;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.Srcu;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.rcu.srcu.TreeSrcu;
import dev.kvmsim.rcu.tasks.RudeRcu;
import dev.kvmsim.rcu.tasks.TasksRcu;
import dev.kvmsim.rcu.tasks.TraceRcu;
import dev.kvmsim.rcu.tiny.TinyRcu;
import dev.kvmsim.rcu.tiny.TinySrcu;
import dev.kvmsim.rcu.tree.TreeRcu;
import dev.kvmsim.torture.Testbed;
import dev.kvmsim.torture.TortureModule;
import dev.kvmsim.torture.lock.LockType;
import java.util.Optional;

/** The models in one guest. Each is built when it is first asked for. */
final class ModelAlgorithms implements Algorithms {
    private final Kernel kernel;
    private final SystemRcu system;
    private boolean srcuAnnounced;

    ModelAlgorithms(Kernel kernel) {
        this.kernel = kernel;
        Checkers.install(kernel);
        system = Flavours.isTiny(kernel.settings()) ? new TinyRcu(kernel) : new TreeRcu(kernel);
        Allocator.of(kernel).addShrinker(system::relieveMemoryPressure);
    }

    @Override
    public SystemRcu system() {
        return system;
    }

    /** The model makes no difference between the two kinds. */
    @Override
    public Srcu srcu(boolean dynamic) {
        if (Flavours.isTiny(kernel.settings())) {
            return new TinySrcu(kernel);
        }
        if (!srcuAnnounced) {
            srcuAnnounced = true;
            TreeSrcu.announce(kernel);
        }
        return new TreeSrcu(kernel);
    }

    @Override
    public Flavour tasks(String type) {
        return switch (type) {
            case "tasks" -> new TasksRcu(kernel, system);
            case "tasks-rude" -> new RudeRcu(kernel, system);
            case "tasks-tracing" -> new TraceRcu(kernel, system);
            default -> throw new IllegalArgumentException(type);
        };
    }

    @Override
    public LockType locks(LockType type) {
        return type;
    }

    @Override
    public Optional<TortureModule> ownTest(Testbed testbed, Suite suite) {
        return Optional.empty();
    }

    @Override
    public Flavour watch(String type, Flavour flavour) {
        return Checkers.watch(kernel, type, flavour);
    }

    @Override
    public Runnable prepareBoot() {
        return SelfTest.install(kernel, this);
    }
}

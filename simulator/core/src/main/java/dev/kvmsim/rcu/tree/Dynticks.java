package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.PerCpu;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Ordering;

/**
 * Lets other CPUs see that one is idle, or in user mode without a tick, and so has no reader. Each CPU has a counter
 * that is odd while it may run readers and even while it may not.
 */
final class Dynticks {
    private static final class State {
        private final Cell counter;

        /** The reasons for which RCU is watching: one for a task in the kernel, and one for each interrupt. */
        private int depth = 1;

        State(Machine machine, int cpu) {
            counter = machine.cell("dynticks.counter", cpu, 1);
        }
    }

    private final TreeState tree;
    private final PerCpu<State> states;
    private final Barrier beforeRecheck;
    private final boolean checks;
    private final boolean exitsUnordered;

    Dynticks(TreeState tree) {
        this.tree = tree;
        states = tree.kernel.perCpu(cpu -> new State(tree.machine, cpu));
        beforeRecheck = tree.machine.barrier("dynticks.beforeRecheck");
        checks = tree.settings.get(TreeParams.EQS_DEBUG);
        exitsUnordered = tree.machine.injects(Bug.IDLE_EXIT_UNORDERED);
    }

    /** Drops one reason to watch this CPU. Interrupts are off. */
    void stopWatching() {
        State state = states.local();
        if (--state.depth == 0) {
            check(state.counter.fetchAdd(1, Ordering.FULL), false); // Earlier readers come before the even value.
        }
    }

    /** Adds a reason to watch this CPU, and returns whether it is the only one. Interrupts are off. */
    boolean startWatching() {
        State state = states.local();
        if (state.depth++ != 0) {
            return false;
        }
        if (exitsUnordered) {
            state.counter.writeOnce(state.counter.readOnce() + 1);
        } else {
            check(state.counter.fetchAdd(1, Ordering.FULL), true); // Later readers come after the odd value.
        }
        return true;
    }

    private void check(long before, boolean shouldBeIdle) {
        if (checks && isIdle(before) != shouldBeIdle) {
            tree.kernel.console().warn("The dyntick counter is out of step with the CPU's state");
        }
    }

    /** A visit to idle that takes no time. */
    void passThroughIdle() {
        states.local().counter.fetchAdd(2, Ordering.FULL);
    }

    /** The caller has had a full barrier since its grace period began. */
    long snapshot(int cpu) {
        return states.of(cpu).counter.readAcquire();
    }

    static boolean isIdle(long snapshot) {
        return (snapshot & 1) == 0;
    }

    /** Whether a CPU that was not idle at {@code snapshot} has been since. */
    boolean hasIdledSince(int cpu, long snapshot) {
        beforeRecheck.full();
        return snapshot(cpu) != snapshot;
    }

    long peek(int cpu) {
        return states.of(cpu).counter.peek();
    }
}

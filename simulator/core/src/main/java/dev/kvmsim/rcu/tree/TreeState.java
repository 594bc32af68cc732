package dev.kvmsim.rcu.tree;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.PerCpu;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.rcu.Sequence;
import java.util.List;

/** {@code rcu_state}: the combining tree, the CPUs' data and the global sequence numbers. Every part may use it, and it uses none. */
final class TreeState {
    /** A bit of {@link #commands}: start a grace period. */
    static final long START = 1;

    /** A bit of {@link #commands}: look at the current one now. */
    static final long FORCE = 2;

    final Kernel kernel;
    final Machine machine;
    final Settings settings;
    final String name;
    final int kthreadPriority;

    /** Where RCU's unbound kthreads run: off the nohz_full CPUs. */
    final CpuMask housekeeping;

    final List<Node> nodes;
    final List<Node> leaves;
    final Node root;
    final PerCpu<CpuData> cpus;

    /** Changed under the root's lock: it starts before any node's does, and ends after all of theirs. */
    final Sequence sequence;

    /** For the grace-period thread. Changed under the root's lock. */
    final Cell commands;

    /** When the current grace period began. */
    final Cell startedAt;

    final Sequence expeditedSequence;
    final ThreadStatus thread;

    TreeState(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
        settings = kernel.settings();
        boolean preemptible = kernel.preemption().isKernelPreemptible();
        name = preemptible ? "rcu_preempt" : "rcu_sched";
        // A booster must outrank the torture test's hogs, which run at 1.
        kthreadPriority = Math.max(settings.get(TreeParams.KTHREAD_PRIO), Boosting.isConfigured(kernel) ? 2 : 0);
        housekeeping = CpuMask.of(cpu -> !kernel.tick().nohzFull().contains(cpu));
        nodes = Geometry.build(kernel);
        leaves = nodes.stream().filter(node -> node.isLeaf).toList();
        root = nodes.getFirst();
        CpuMask offloaded = Offloading.atBoot(kernel);
        cpus = kernel.perCpu(cpu -> new CpuData(machine, cpu, leafOf(cpu), offloaded.contains(cpu)));
        sequence = new Sequence(machine, "tree.sequence", Sequence.NEAR_WRAP);
        commands = machine.cell("tree.commands", 0);
        startedAt = machine.cell("tree.startedAt", 0);
        expeditedSequence = new Sequence(machine, "expedited.sequence", Sequence.NEAR_WRAP);
        thread = new ThreadStatus(kernel);
    }

    private Node leafOf(int cpu) {
        return leaves.stream().filter(leaf -> cpu <= leaf.lastCpu).findFirst().orElseThrow();
    }

    /** Ends a section with interrupts off in which a task may have been woken. */
    void restoreIrqs(boolean wereOff) {
        machine.restoreIrqs(wereOff);
        kernel.preemption().preemptIfDue();
    }

    /** Asks this CPU to pass through the scheduler, which is a quiescent state. */
    void reschedule() {
        kernel.scheduler().requestResched(machine.cpu());
    }

    long gracePeriodAge() {
        long start = startedAt.readOnce();
        return machine.now() - start;
    }
}

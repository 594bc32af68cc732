package dev.kvmsim.rcu.tree;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Mark;

/** Starts an expedited grace period on one leaf: CPUs that are idle or offline are done, and the others get an IPI. */
final class ExpeditedSelection {
    private final TreeState tree;
    private final Dynticks dynticks;
    private final ExpeditedReports expeditedReports;
    private final Readers readers;
    private final Node leaf;
    private final long[] counters;
    private final Mark retried;

    ExpeditedSelection(
            TreeState tree, Dynticks dynticks, ExpeditedReports expeditedReports, Readers readers, Node leaf) {
        this.tree = tree;
        this.dynticks = dynticks;
        this.expeditedReports = expeditedReports;
        this.readers = readers;
        this.leaf = leaf;
        counters = new long[leaf.lastCpu - leaf.firstCpu + 1];
        retried = tree.machine.mark("expedited: IPI raced with hotplug");
    }

    void run() {
        boolean irqsWereOff = leaf.lockIrqSave();
        long waitingFor = leaf.expeditedWaitingFor.read();
        long quiescent = waitingFor & ~leaf.onlineNext.read();
        for (long left = waitingFor & ~quiescent; left != 0; left &= left - 1) {
            int cpu = leaf.cpuOf(left);
            long counter = dynticks.snapshot(cpu);
            counters[cpu - leaf.firstCpu] = counter;
            if (cpu == tree.machine.cpu() || Dynticks.isIdle(counter)) {
                quiescent |= Long.lowestOneBit(left);
            }
        }
        leaf.unlockIrqRestore(irqsWereOff);

        for (long left = waitingFor & ~quiescent; left != 0; left &= left - 1) {
            if (!interrupt(tree.cpus.of(leaf.cpuOf(left)))) {
                quiescent |= Long.lowestOneBit(left);
            }
        }
        if (quiescent != 0) {
            expeditedReports.report(leaf, quiescent);
        }
    }

    /** Returns true if the CPU will report for itself, and false if it has been quiescent. */
    private boolean interrupt(CpuData data) {
        Kernel kernel = tree.kernel;
        while (!dynticks.hasIdledSince(data.cpu, counters[data.cpu - leaf.firstCpu])) {
            kernel.preemption().disable();
            boolean here = data.cpu == tree.machine.cpu();
            boolean sent = !here && kernel.ipis().send(data.cpu, () -> readers.expeditedInterrupt(data));
            kernel.preemption().enable();
            if (here || sent) {
                return sent;
            }
            boolean irqsWereOff = leaf.lockIrqSave();
            boolean online = data.isOnline();
            leaf.unlockIrqRestore(irqsWereOff);
            if (!online) {
                return false;
            }
            retried.hit(); // It is on its way in or out: it takes no IPI, and may still run readers.
            kernel.tasks().sleepJiffies(1);
        }
        return false;
    }
}

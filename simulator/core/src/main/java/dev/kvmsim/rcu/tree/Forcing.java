package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.PerCpu;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.rcu.RcuParams;

/** The scans by which the grace-period thread reports for CPUs that cannot, and presses those that will not. */
final class Forcing {
    /** What the thread remembers of one CPU. Only it uses this. */
    private static final class Watch {
        private long counter;
        private long kickedAt;
    }

    private final TreeState tree;
    private final Dynticks dynticks;
    private final QuiescentStates quiescence;
    private final Boosting boosting;
    private final Machine machine;
    private final PerCpu<Watch> watches;
    private final CpuMask nohzFull;
    private final long patienceNanos;
    private final long halfStallNanos;
    private final Mark foundIdle;
    private final Mark idledSince;
    private final Mark kicked;
    private final Mark tickForced;
    private final boolean takesAllForIdle;
    private final boolean leavesTicklessAlone;

    Forcing(TreeState tree, Dynticks dynticks, QuiescentStates quiescence, Boosting boosting) {
        this.tree = tree;
        this.dynticks = dynticks;
        this.quiescence = quiescence;
        this.boosting = boosting;
        machine = tree.machine;
        watches = tree.kernel.perCpu(cpu -> new Watch());
        nohzFull = tree.kernel.tick().nohzFull();
        patienceNanos = tree.settings.get(TreeParams.SCHED_QS);
        halfStallNanos = RcuParams.stallTimeoutNanos(tree.settings) / 2;
        foundIdle = machine.mark("tree: scan found a CPU idle");
        idledSince = machine.mark("tree: scan found that a CPU had been idle");
        kicked = machine.mark("tree: scan made a CPU reschedule");
        tickForced = machine.mark("tree: nohz_full CPU got its tick back");
        takesAllForIdle = machine.injects(Bug.FQS_ALWAYS_IDLE);
        leavesTicklessAlone = machine.injects(Bug.NOHZ_FULL_NO_FORCED_TICK);
    }

    /** Asks for a scan now. */
    void request() {
        if (!tree.sequence.inProgress() || (tree.commands.readOnce() & TreeState.FORCE) != 0) {
            return;
        }
        boolean irqsWereOff = tree.root.lockIrqSave();
        tree.commands.writeOnce(tree.commands.read() | TreeState.FORCE);
        tree.root.unlockIrqRestore(irqsWereOff);
        tree.thread.wake();
    }

    /** The first scan of a grace period notes each counter, and later ones look for a change. */
    void scan(boolean first) {
        for (Node leaf : tree.leaves) {
            tree.kernel.preemption().reschedulePoint();
            boolean irqsWereOff = leaf.lockIrqSave();
            long waitingFor = leaf.waitingFor.read();
            long quiescent = 0;
            for (long left = waitingFor; left != 0; left &= left - 1) {
                CpuData data = tree.cpus.of(leaf.cpuOf(left));
                if (first ? isIdleNow(data) : hasIdled(data)) {
                    quiescent |= data.bit;
                    quiescence.relax(data);
                }
            }
            if (quiescent != 0) {
                quiescence.reportAndUnlock(leaf, quiescent);
            } else if (waitingFor == 0) {
                boosting.startAndUnlock(leaf);
            } else {
                leaf.unlock();
            }
            tree.restoreIrqs(irqsWereOff);
        }
    }

    private boolean isIdleNow(CpuData data) {
        long counter = dynticks.snapshot(data.cpu);
        watches.of(data.cpu).counter = counter;
        if (Dynticks.isIdle(counter)) {
            foundIdle.hit();
        }
        return Dynticks.isIdle(counter) || takesAllForIdle;
    }

    private boolean hasIdled(CpuData data) {
        Watch watch = watches.of(data.cpu);
        if (dynticks.hasIdledSince(data.cpu, watch.counter)) {
            idledSince.hit();
            return true;
        }
        boolean tickless = nohzFull.contains(data.cpu);
        press(data, watch, tickless);
        return false;
    }

    private void press(CpuData data, Watch watch, boolean tickless) {
        long age = tree.gracePeriodAge();
        if (age > 2 * patienceNanos) {
            data.veryUrgent.writeOnce(true);
        }
        // Without a tick, a CPU sees these flags only if something interrupts it.
        long sinceKick = machine.now() - watch.kickedAt;
        boolean kicks =
                (tickless && sinceKick > 3 * patienceNanos) || (age > halfStallNanos && sinceKick > patienceNanos);
        if (age > patienceNanos || kicks) {
            data.urgent.writeRelease(1); // Pairs with the acquires in NonPreemptibleReaders.
        }
        if (kicks && !(tickless && leavesTicklessAlone)) {
            kicked.hit();
            watch.kickedAt = machine.now();
            tree.kernel.scheduler().requestResched(data.cpu);
        }
    }

    /** On an interrupt of kernel code: a tickless CPU that is being pressed needs its tick in order to report. */
    void restoreTickIfUrgent(CpuData data) {
        if (!nohzFull.contains(data.cpu) || !data.urgent.isSetOnce() || data.tickForced.isSetOnce()) {
            return;
        }
        data.leaf.lock();
        if (data.urgent.isSetOnce()) {
            tickForced.hit();
            data.tickForced.writeOnce(true);
            tree.kernel.tick().require(data.cpu);
        }
        data.leaf.unlock();
    }
}

package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.rcu.Sequence;

/** How a CPU notices a grace period, passes through a quiescent state, and reports that up the tree. */
final class QuiescentStates {
    private final TreeState tree;
    private final Requests requests;
    private final Machine machine;
    private final Mark lateReport;
    private final Mark missedWhole;
    private final boolean advancesBlindly;
    private final boolean clearsBitOnNotice;
    private final boolean owesNothing;
    private final boolean keepsOldState;
    private final boolean recordsNothing;
    private final boolean dropsReports;
    private final boolean skipsSiblings;
    private final boolean offlineLeafIsSilent;

    QuiescentStates(TreeState tree, Requests requests) {
        this.tree = tree;
        this.requests = requests;
        machine = tree.machine;
        lateReport = machine.mark("tree: quiescent state belonged to an earlier grace period");
        missedWhole = machine.mark("tree: CPU slept through a whole grace period");
        advancesBlindly = machine.injects(Bug.STALE_GP_END_ADVANCES_CBS);
        clearsBitOnNotice = machine.injects(Bug.NOTE_GP_CLEARS_BIT);
        owesNothing = machine.injects(Bug.NOTE_GP_NO_QS_NEEDED);
        keepsOldState = machine.injects(Bug.STALE_QS_COUNTS);
        recordsNothing = machine.injects(Bug.QS_NOT_RECORDED);
        dropsReports = machine.injects(Bug.QS_REPORT_DROPPED);
        skipsSiblings = machine.injects(Bug.QS_REPORT_SKIPS_SIBLINGS);
        offlineLeafIsSilent = machine.injects(Bug.OFFLINE_LEAF_NEVER_REPORTS);
    }

    /** Notes that this CPU is in a quiescent state. The report comes later, from {@link #check}. */
    void record(CpuData data) {
        if (data.awaitsQuiescence.isSetOnce() && !recordsNothing) {
            data.awaitsQuiescence.writeOnce(false);
        }
    }

    /** Catches up with the leaf, and reports a quiescent state if one is owed and has happened. */
    void check(CpuData data) {
        noticeChanges(data);
        if (data.owesReport.isSetOnce() && !data.awaitsQuiescence.isSetOnce()) {
            reportCpu(data);
        }
    }

    /** Gives up if the leaf is locked: the next tick tries again. */
    void noticeChanges(CpuData data) {
        boolean irqsWereOff = machine.saveIrqs();
        if (data.sequence.read() != data.leaf.sequence.readOnce() && data.leaf.tryLock()) {
            boolean wake = noticeLocked(data);
            data.leaf.unlock();
            requests.wakeIf(wake);
        }
        machine.restoreIrqs(irqsWereOff);
    }

    /** The caller holds the leaf's lock, and must wake the grace-period thread if this says so. */
    boolean noticeLocked(CpuData data) {
        Node leaf = data.leaf;
        long known = data.sequence.read();
        long current = leaf.sequence.read();
        if (known == current) {
            return false;
        }
        boolean ownsCallbacks = !data.offloaded.isSetOnce();
        boolean wake;
        if (Sequence.endedBetween(known, current)) {
            if (advancesBlindly && ownsCallbacks) {
                data.callbacks.nextTarget().ifPresent(data.callbacks::advance);
            }
            if (current - known > 2 * Sequence.STEP) {
                missedWhole.hit();
            }
            wake = ownsCallbacks && requests.advance(data);
            data.owesReport.writeOnce(false);
        } else {
            wake = ownsCallbacks && requests.accelerate(data);
        }
        if (Sequence.beganBetween(known, current)) {
            beginGracePeriod(data);
        }
        data.sequence.writeOnce(current);
        long needed = leaf.needed.read();
        if (Sequence.before(data.needed.readOnce(), needed)) {
            data.needed.writeOnce(needed);
        }
        return wake;
    }

    private void beginGracePeriod(CpuData data) {
        Cell waitingFor = data.leaf.waitingFor;
        boolean owes = (waitingFor.read() & data.bit) != 0 && !owesNothing;
        if (!keepsOldState) {
            data.awaitsQuiescence.writeOnce(owes);
        }
        data.owesReport.writeOnce(owes);
        if (clearsBitOnNotice) {
            waitingFor.writeOnce(waitingFor.read() & ~data.bit);
        }
        data.ticksThisGracePeriod = 0;
    }

    private void reportCpu(CpuData data) {
        Node leaf = data.leaf;
        boolean irqsWereOff = leaf.lockIrqSave();
        if (data.awaitsQuiescence.isSetOnce() || data.sequence.read() != leaf.sequence.read()) {
            lateReport.hit();
            data.awaitsQuiescence.writeOnce(true);
            leaf.unlock();
        } else {
            data.owesReport.writeOnce(false);
            boolean wake = !data.offloaded.isSetOnce() && requests.accelerate(data);
            relax(data);
            reportAndUnlock(leaf, data.bit);
            requests.wakeIf(wake);
        }
        machine.restoreIrqs(irqsWereOff);
    }

    /**
     * Clears {@code mask} on a locked node. If nothing is left there it goes on to the parent, and from the root it
     * ends the grace period. An empty mask just checks again. Interrupts are off, and stay so.
     */
    void reportAndUnlock(Node start, long mask) {
        long sequence = start.sequence.read();
        Node node = start;
        long bits = mask;
        while (!dropsReports && clear(node, bits, sequence)) {
            Node parent = node.parent;
            if (parent == null) {
                tree.commands.writeOnce(tree.commands.read() | TreeState.FORCE);
                node.unlock();
                tree.thread.wake();
                return;
            }
            bits = node.bit;
            node.unlock();
            node = parent;
            node.lock();
        }
        node.unlock();
    }

    /** Returns whether this was the last thing that the node waited for. */
    private boolean clear(Node node, long bits, long sequence) {
        long waitingFor = node.waitingFor.read();
        if ((bits != 0 && (waitingFor & bits) == 0) || node.sequence.read() != sequence) {
            return false;
        }
        node.waitingFor.writeOnce(waitingFor & ~bits);
        return skipsSiblings || ((waitingFor & ~bits) == 0 && !node.blocked.holdUpNormal());
    }

    /** The last reader that held up the grace period has left this locked leaf. */
    void reportReadersAndUnlock(Node leaf) {
        if (offlineLeafIsSilent && leaf.onlineNext.read() == 0) {
            leaf.unlock();
        } else {
            reportAndUnlock(leaf, 0);
        }
    }

    /** Takes the pressure off a CPU whose quiescent state is being reported. The caller holds its leaf's lock. */
    void relax(CpuData data) {
        if (data.urgent.isSetOnce() || data.veryUrgent.isSetOnce()) {
            data.urgent.writeOnce(false);
            data.veryUrgent.writeOnce(false);
        }
        if (tree.kernel.tick().nohzFull().contains(data.cpu) && data.tickForced.isSet()) {
            tree.kernel.tick().release(data.cpu);
            data.tickForced.writeOnce(false);
        }
    }
}

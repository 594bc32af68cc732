package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.locks.SpinLock;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import java.util.function.Function;

/**
 * Keeps the tree's idea of who is online. A CPU that comes or goes changes only its leaf's {@code onlineNext}; each
 * grace period takes those changes in as it starts, so that its masks hold still while it runs.
 */
final class OnlineMasks {

    private final QuiescentStates quiescence;
    private final CallbackBarrier barrier;

    /** Keeps a grace period's scan out while a CPU comes or goes. It is taken before any other of RCU's locks. */
    private final SpinLock lock;

    private final Barrier afterArrival;
    private final Mark leafEmptied;
    private final Mark leafKept;
    private final Mark reportedOnLeaving;
    private final boolean leavesUnlocked;
    private final boolean forgetsReaders;

    OnlineMasks(TreeState tree, QuiescentStates quiescence, CallbackBarrier barrier) {

        this.quiescence = quiescence;
        this.barrier = barrier;
        Machine machine = tree.machine;
        lock = new SpinLock(tree.kernel, "tree.onlineLock", -1);
        afterArrival = machine.barrier("tree.afterArrival");
        leafEmptied = machine.mark("tree: leaf lost its last CPU");
        leafKept = machine.mark("tree: leaf with no CPU kept for its readers");
        reportedOnLeaving = machine.mark("tree: outgoing CPU reported for the grace period");
        leavesUnlocked = machine.injects(Bug.OFFLINE_RACES_GP_INIT);
        forgetsReaders = machine.injects(Bug.OFFLINE_LEAF_FORGETS_READERS);
    }

    /** Runs {@code action} with interrupts off while no CPU comes or goes. */
    void excluding(Runnable action) {
        boolean irqsWereOff = lock.lockIrqSave();
        action.run();
        lock.unlockIrqRestore(irqsWereOff);
    }

    /** On the incoming CPU. No grace period under way waits for it, as its readers all begin later. */
    void arrive(CpuData data) {
        Node leaf = data.leaf;
        excluding(() -> {
            barrier.excluding(() -> {
                leaf.lock();
                leaf.onlineNext.writeOnce(leaf.onlineNext.read() | data.bit);
                leaf.unlock();
            });
            addUpwards(leaf, data.bit, node -> node.everOnline);
        });
        afterArrival.full(); // Its readers see all that came before any grace period that missed it.
    }

    /** On the outgoing CPU, which runs no reader from here on. */
    void leave(CpuData data) {
        if (leavesUnlocked) {
            reportAndLeave(data);
        } else {
            excluding(() -> reportAndLeave(data));
        }
    }

    private void reportAndLeave(CpuData data) {
        Node leaf = data.leaf;
        leaf.lock();
        if ((leaf.waitingFor.read() & data.bit) != 0) {
            reportedOnLeaving.hit();
            quiescence.relax(data);
            quiescence.reportAndUnlock(leaf, data.bit);
            leaf.lock();
        }
        leaf.onlineNext.writeOnce(leaf.onlineNext.read() & ~data.bit);
        leaf.unlock();
    }

    /** On the grace-period thread: takes in one leaf's changes. */
    void apply(Node leaf) {
        boolean irqsWereOff = lock.lockIrqSave();
        leaf.lock();
        long before = leaf.online.read();
        long after = leaf.onlineNext.read();
        boolean wasKept = leaf.keptForReaders.isSet();
        // A CPU may have come, had a reader preempted and gone again, all since the last scan. Linux rules that out
        // by waiting for a grace period before it takes a CPU down.
        boolean kept = after == 0 && !leaf.blocked.isEmpty() && !forgetsReaders;
        if (before != after || kept || wasKept) {
            leaf.online.write(after);
            leaf.keptForReaders.write(kept);
            if (kept) {
                leafKept.hit();
            }
            boolean counted = before != 0 || wasKept;
            boolean counts = after != 0 || kept;
            if (counts && !counted && leaf.parent != null) {
                addUpwards(leaf.parent, leaf.bit, node -> node.online);
            } else if (counted && !counts) {
                removeUpwards(leaf);
            }
        }
        leaf.unlock();
        lock.unlockIrqRestore(irqsWereOff);
    }

    private static void addUpwards(Node start, long startBit, Function<Node, Cell> mask) {
        long bit = startBit;
        long before = 0;
        for (Node node = start; node != null && before == 0; node = node.parent) {
            node.lock();
            before = mask.apply(node).read();
            mask.apply(node).write(before | bit);
            node.unlock();
            bit = node.bit;
        }
    }

    private void removeUpwards(Node leaf) {
        leafEmptied.hit();
        long bit = leaf.bit;
        long left = 0;
        for (Node node = leaf.parent; node != null && left == 0; node = node.parent) {
            node.lock();
            left = node.online.read() & ~bit;
            node.online.write(left);
            node.unlock();
            bit = node.bit;
        }
    }
}

package dev.kvmsim.rcu.tree;

import dev.kvmsim.machine.Mark;
import dev.kvmsim.rcu.Sequence;

/** Gives callbacks their grace periods, and asks for those that have not been asked for. */
final class Requests {
    private final TreeState tree;
    private final Mark leftToCleanup;

    Requests(TreeState tree) {
        this.tree = tree;
        leftToCleanup = tree.machine.mark("tree: request reached the root during cleanup");
    }

    /**
     * Records, from the leaf up, that the grace period ending at {@code target} is needed, and stops at the first node
     * that makes it certain. The caller holds the leaf's lock, and must wake the grace-period thread if this says so.
     */
    boolean request(CpuData data, long target) {
        Node leaf = data.leaf;
        Node node = leaf;
        boolean reachedRoot = false;
        while (!reachedRoot && note(node, target, node == leaf)) {
            Node parent = node.parent;
            reachedRoot = parent == null;
            if (parent != null) {
                if (node != leaf) {
                    node.unlock();
                }
                parent.lock();
                node = parent;
            }
        }
        boolean wake = reachedRoot && start();
        long furthest = node.needed.read();
        if (Sequence.before(target, furthest)) {
            leaf.needed.writeOnce(furthest);
            data.needed.writeOnce(furthest);
        }
        if (node != leaf) {
            node.unlock();
        }
        return wake;
    }

    /** Returns whether the request must go further. Cleanup will find it on any node at or below one that is busy. */
    private static boolean note(Node node, long target, boolean isLeaf) {
        long sequence = node.sequence.read();
        boolean busy = Sequence.inProgress(sequence);
        if (Sequence.reached(node.needed.read(), target) || Sequence.hasBegun(sequence, target) || (busy && !isLeaf)) {
            return false;
        }
        node.needed.writeOnce(target);
        return !busy;
    }

    private boolean start() {
        if (tree.sequence.inProgress()) {
            leftToCleanup.hit();
            return false;
        }
        tree.commands.writeOnce(tree.commands.read() | TreeState.START);
        return true;
    }

    /** Gives new callbacks the earliest grace period that is safe. Locking and result are as for {@link #request}. */
    boolean accelerate(CpuData data) {
        if (!data.callbacks.hasPending()) {
            return false;
        }
        long target = tree.sequence.snapshot();
        return data.callbacks.accelerate(target) && request(data, target);
    }

    /** As {@link #accelerate}, taking the leaf's lock only if the grace period may not have been asked for. */
    void accelerateUnlocked(CpuData data) {
        long target = tree.sequence.snapshot();
        if (Sequence.reached(data.needed.readOnce(), target)) {
            data.callbacks.accelerate(target);
            return;
        }
        data.leaf.lock();
        boolean wake = accelerate(data);
        data.leaf.unlock();
        wakeIf(wake);
    }

    /** Makes ready the callbacks whose grace periods have ended, then does {@link #accelerate}. */
    boolean advance(CpuData data) {
        data.callbacks.advance(data.leaf.sequence.read());
        return accelerate(data);
    }

    void wakeIf(boolean wake) {
        if (wake) {
            tree.thread.wake();
        }
    }
}

package dev.kvmsim.rcu.tree;

import dev.kvmsim.kernel.WaitQueue;

/** The reports of an expedited grace period, which climb the same tree in masks of their own. */
final class ExpeditedReports {
    private final TreeState tree;
    private final WaitQueue completion;

    ExpeditedReports(TreeState tree) {
        this.tree = tree;
        completion = new WaitQueue(tree.kernel);
    }

    /** The caller holds the node's lock. */
    static boolean isDone(Node node) {
        return node.expeditedWaitingFor.read() == 0 && !node.blocked.holdUpExpedited();
    }

    boolean waitsFor(CpuData data) {
        return (data.leaf.expeditedWaitingFor.readOnce() & data.bit) != 0;
    }

    void reportIfOwed(CpuData data) {
        if (data.owesExpedited.isSetOnce()) {
            data.owesExpedited.writeOnce(false);
            report(data);
        }
    }

    void report(CpuData data) {
        report(data.leaf, data.bit);
    }

    /** Clears {@code mask} on a leaf, and climbs for as long as nodes are done. An empty mask just checks again. */
    void report(Node leaf, long mask) {
        boolean irqsWereOff = tree.machine.saveIrqs();
        Node node = leaf;
        long bits = mask;
        while (clear(node, bits)) {
            if (node.parent == null) {
                completion.wakeAll();
                break;
            }
            bits = node.bit;
            node = node.parent;
        }
        tree.restoreIrqs(irqsWereOff);
    }

    private static boolean clear(Node node, long bits) {
        node.lock();
        long waitingFor = node.expeditedWaitingFor.read();
        boolean counts = bits == 0 || (waitingFor & bits) != 0;
        node.expeditedWaitingFor.writeOnce(waitingFor & ~bits);
        boolean done = counts && isDone(node);
        node.unlock();
        return done;
    }

    /** Waits until the root has every report, or until {@code time}. Returns whether it has. */
    boolean awaitAll(long time) {
        return completion.awaitUntil(
                () -> {
                    boolean irqsWereOff = tree.root.lockIrqSave();
                    boolean done = isDone(tree.root);
                    tree.root.unlockIrqRestore(irqsWereOff);
                    return done;
                },
                time);
    }
}

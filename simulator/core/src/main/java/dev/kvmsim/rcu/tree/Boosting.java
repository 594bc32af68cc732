package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Completion;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.machine.Mark;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** An rcub kthread for each leaf, which lends its priority to the preempted readers that a grace period waits for. */
final class Boosting {
    private final TreeState tree;
    private final Kernel kernel;
    private final long delayNanos;
    private final Map<Integer, WaitQueue> wakeups = new TreeMap<>();
    private final Mark boosted;
    private final boolean neverWakes;

    Boosting(TreeState tree) {
        this.tree = tree;
        kernel = tree.kernel;
        delayNanos = tree.settings.get(TreeParams.BOOST_DELAY);
        boosted = tree.machine.mark("tree: reader boosted");
        neverWakes = tree.machine.injects(Bug.BOOST_NOT_STARTED);
    }

    void startThreads() {
        if (isConfigured(kernel)) {
            for (Node leaf : tree.leaves) {
                WaitQueue queue = new WaitQueue(kernel);
                wakeups.put(leaf.index, queue);
                kernel.tasks()
                        .create("rcub/" + leaf.index, () -> run(leaf, queue))
                        .fifo(tree.kthreadPriority)
                        .start();
            }
        }
    }

    static boolean isConfigured(Kernel kernel) {
        return kernel.settings().get(TreeParams.BOOST) && kernel.preemption().isKernelPreemptible();
    }

    boolean isEnabled() {
        return !wakeups.isEmpty();
    }

    void start(Node leaf) {
        boolean irqsWereOff = leaf.lockIrqSave();
        startAndUnlock(leaf);
        tree.restoreIrqs(irqsWereOff);
    }

    /** Starts boosting if readers hold up an expedited grace period, or alone hold up a normal one that is overdue. */
    void startAndUnlock(Node leaf) {
        WaitQueue queue = wakeups.get(leaf.index);
        if (queue == null) {
            leaf.unlock();
            return;
        }
        BlockedReaders blocked = leaf.blocked;
        if (blocked.holdUpNormal() && leaf.waitingFor.read() == 0 && tree.gracePeriodAge() >= delayNanos) {
            blocked.toBoost.writeOnce(blocked.normal.read());
        }
        boolean wake = next(leaf) != null;
        leaf.unlock();
        if (wake && !neverWakes) {
            queue.wakeAll();
        }
    }

    private static @Nullable Reader next(Node leaf) {
        Reader expedited = leaf.blocked.expedited.readOnce();
        return expedited != null ? expedited : leaf.blocked.toBoost.readOnce();
    }

    private void run(Node leaf, WaitQueue queue) {
        while (true) {
            queue.await(() -> next(leaf) != null);
            Completion ended = new Completion(kernel, "boost.ended");
            boolean irqsWereOff = leaf.lockIrqSave();
            Reader reader = next(leaf);
            if (reader != null) {
                boosted.hit();
                reader.booster.write(ended);
                kernel.scheduler().lend(reader.task, Task.Lender.RCU_BOOST, tree.kthreadPriority);
            }
            leaf.unlockIrqRestore(irqsWereOff);
            if (reader != null) {
                ended.await();
            }
        }
    }

    /** With the leaf's lock held, as the reader leaves it: the booster that waits for it, if any. */
    @Nullable
    Completion takeBooster(Reader reader) {
        Completion booster = isEnabled() ? reader.booster.read() : null;
        if (booster != null) {
            reader.booster.write(null);
        }
        return booster;
    }

    void endBoost(Reader reader, Completion booster) {
        kernel.scheduler().lend(reader.task, Task.Lender.RCU_BOOST, Task.FAIR);
        booster.complete();
    }
}

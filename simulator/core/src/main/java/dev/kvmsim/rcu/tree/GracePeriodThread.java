package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Ordering;
import dev.kvmsim.rcu.Sequence;
import dev.kvmsim.rcu.tree.ThreadStatus.State;

/** The kthread that sets up each grace period, forces it along, and cleans up after it. */
final class GracePeriodThread {
    /** A debugging pause applies to one grace period in this many, for each node and each jiffy of it. */
    private static final int PAUSE_RARITY = 3;

    private final TreeState tree;
    private final QuiescentStates quiescence;
    private final Forcing forcing;
    private final Offloading offloading;
    private final OnlineMasks onlineMasks;
    private final Stalls stalls;
    private final PolledSequence polledSequence;
    private final Machine machine;
    private final Node root;
    private final ThreadStatus status;
    private final long preinitJiffies;
    private final long initJiffies;
    private final long cleanupJiffies;
    private final long firstScanJiffies;
    private final long nextScanJiffies;
    private final Cell holdNanos;
    private final Barrier afterRootEnd;
    private final Mark began;
    private final Mark ended;
    private final Mark leftSinceScan;
    private final boolean startsEmpty;

    GracePeriodThread(
            TreeState tree,
            QuiescentStates quiescence,
            Forcing forcing,
            Offloading offloading,
            OnlineMasks onlineMasks,
            Stalls stalls,
            PolledSequence polledSequence) {
        this.tree = tree;
        this.quiescence = quiescence;
        this.forcing = forcing;
        this.offloading = offloading;
        this.onlineMasks = onlineMasks;
        this.stalls = stalls;
        this.polledSequence = polledSequence;
        machine = tree.machine;
        root = tree.root;
        status = tree.thread;
        preinitJiffies = jiffies(tree, TreeParams.PREINIT_DELAY);
        initJiffies = jiffies(tree, TreeParams.INIT_DELAY);
        cleanupJiffies = jiffies(tree, TreeParams.CLEANUP_DELAY);
        firstScanJiffies = jiffies(tree, TreeParams.FIRST_FQS);
        nextScanJiffies = jiffies(tree, TreeParams.NEXT_FQS);
        holdNanos = machine.cell("tree.holdNanos", 0);
        afterRootEnd = machine.barrier("tree.afterRootEnd");
        began = machine.moment("tree: grace period began");
        ended = machine.moment("tree: grace period ended");
        leftSinceScan = machine.mark("tree: CPU left between the hotplug scan and set-up");
        startsEmpty = machine.injects(Bug.GP_INIT_EMPTY_MASK);
    }

    void start() {
        status.task = tree.kernel
                .tasks()
                .create(tree.name, this::run)
                .fifo(tree.kthreadPriority)
                .on(tree.housekeeping)
                .start();
    }

    private static long jiffies(TreeState tree, Param<Long> param) {
        return Math.ceilDiv(tree.settings.get(param), Nanos.JIFFY);
    }

    /** Makes the thread sleep this long when it next wakes, so as to provoke a warning. */
    void hold(long nanos) {
        holdNanos.writeOnce(nanos);
    }

    private void run() {
        while (true) {
            status.state = State.WAIT_GPS;
            status.wakeups.await(() -> (tree.commands.readOnce() & TreeState.START) != 0);
            begin();
            waitForQuiescentStates();
            cleanUp();
        }
    }

    private void begin() {
        status.activeAt = machine.now();
        boolean irqsWereOff = root.lockIrqSave();
        tree.commands.writeOnce(0);
        tree.startedAt.writeOnce(machine.now());
        stalls.arm();
        tree.sequence.start();
        polledSequence.normalBegins();
        root.unlockIrqRestore(irqsWereOff);
        began.hit();

        status.state = State.ONOFF;
        tree.leaves.forEach(onlineMasks::apply);
        pause(preinitJiffies);

        status.state = State.INIT;
        for (Node node : tree.nodes) {
            pause(initJiffies);
            setUp(node);
        }
    }

    private void setUp(Node node) {
        boolean irqsWereOff = node.lockIrqSave();
        long online = node.online.read();
        boolean keptForReaders = node.isLeaf && node.keptForReaders.isSet();
        if (node.isLeaf && (online != 0 || keptForReaders)) {
            node.blocked.markAll(node.blocked.normal);
        }
        node.waitingFor.writeOnce(startsEmpty ? 0 : online);
        node.sequence.writeOnce(tree.sequence.current());
        noticeHere(node);
        long gone = node.isLeaf ? online & ~node.onlineNext.read() : 0;
        if (gone != 0) {
            leftSinceScan.hit();
        }
        if (gone != 0 || keptForReaders) {
            quiescence.reportAndUnlock(node, gone);
        } else {
            node.unlock();
        }
        tree.restoreIrqs(irqsWereOff);
    }

    /** Saves this thread's own CPU from waiting for its next tick. Returns whether it asks for a grace period. */
    private boolean noticeHere(Node node) {
        CpuData data = tree.cpus.local();
        return data.leaf == node && quiescence.noticeLocked(data);
    }

    private void waitForQuiescentStates() {
        for (boolean first = true; ; first = false) {
            status.state = State.WAIT_FQS;
            status.wakeups.awaitJiffies(
                    () -> (tree.commands.readOnce() & TreeState.FORCE) != 0 || isComplete(),
                    first ? firstScanJiffies : nextScanJiffies);
            if (holdNanos.isSetOnce()) {
                tree.kernel.tasks().sleep(holdNanos.exchange(0, Ordering.RELAXED));
            }
            status.activeAt = machine.now();
            if (isComplete()) {
                return;
            }
            status.state = State.DOING_FQS;
            forcing.scan(first);
            if ((tree.commands.readOnce() & TreeState.FORCE) != 0) {
                boolean irqsWereOff = root.lockIrqSave();
                tree.commands.writeOnce(tree.commands.read() & ~TreeState.FORCE);
                root.unlockIrqRestore(irqsWereOff);
            }
        }
    }

    private boolean isComplete() {
        // A root that is also a leaf may queue a reader just before its last CPU reports. The acquire keeps this from
        // seeing that report and not the reader. Pairs with node.afterLock.
        return root.waitingFor.readAcquire() == 0 && !root.blocked.holdUpNormal();
    }

    private void cleanUp() {
        status.state = State.CLEANUP;
        boolean irqsWereOff = root.lockIrqSave();
        stalls.disarm();
        polledSequence.normalEnds();
        root.unlockIrqRestore(irqsWereOff);
        ended.hit();

        // Every node hears of this end before any hears of the next start, so that no CPU sees them out of order.
        long end = Sequence.endOf(tree.sequence.current());
        boolean again = false;
        for (Node node : tree.nodes) {
            again |= cleanUp(node, end);
            pause(cleanupJiffies);
        }

        irqsWereOff = root.lockIrqSave();
        tree.sequence.end();
        again |= Sequence.before(end, root.needed.read()) || polledSequence.isAwaited();
        tree.commands.writeOnce(again ? TreeState.START : 0);
        root.unlockIrqRestore(irqsWereOff);
    }

    /** Returns whether the node needs another grace period. */
    private boolean cleanUp(Node node, long end) {
        boolean irqsWereOff = node.lockIrqSave();
        boolean unfinished = node.waitingFor.read() != 0 || node.blocked.holdUpNormal();
        tree.kernel.console().warnIf(unfinished, "A grace period ended while a node still waited");
        node.sequence.writeOnce(end);
        if (node == root) {
            afterRootEnd.full(); // Whoever sees a callback run also sees full-state cookies expire.
        }
        boolean again = noticeHere(node);
        again |= Sequence.before(end, node.needed.read());
        node.unlockIrqRestore(irqsWereOff);
        if (node.isLeaf && offloading.isEnabled()) {
            node.endOf(end).wakeAll();
        }
        return again;
    }

    private void pause(long jiffies) {
        if (jiffies > 0
                && Sequence.count(tree.sequence.current()) % (PAUSE_RARITY * jiffies * tree.nodes.size()) == 0) {
            tree.kernel.tasks().sleepJiffies(jiffies);
        }
        tree.kernel.preemption().reschedulePoint();
        status.activeAt = machine.now();
    }
}

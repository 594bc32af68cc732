package dev.kvmsim.rcu.tree;

import dev.kvmsim.kernel.Preemption;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.locks.SpinLock;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.rcu.Callback;
import java.util.function.Consumer;

/** One offloaded CPU: how it queues callbacks, and the rcuo kthread that runs them wherever the scheduler likes. */
final class OffloadedCpu {
    private final TreeState tree;
    private final Machine machine;
    private final Consumer<CpuData> runBatch;
    private final OffloadGroup group;
    private final boolean lazyAllowed;
    private final long directPerJiffy;
    private final WaitQueue wakeups;

    /** Set, under {@link #lock}, while the kthread has nothing to do. */
    private final Cell asleep;

    private final Mark bypassed;
    private final Mark heldBack;

    final CpuData data;
    final Bypass bypass;

    /** Protects the CPU's list. It is taken before the leaf's lock and the bypass's. */
    final SpinLock lock;

    private long countedJiffy;
    private long countThisJiffy;

    OffloadedCpu(TreeState tree, Consumer<CpuData> runBatch, CpuData data, OffloadGroup group) {
        this.tree = tree;
        this.runBatch = runBatch;
        this.data = data;
        this.group = group;
        machine = tree.machine;
        lazyAllowed = tree.settings.get(TreeParams.LAZY) && tree.settings.get(TreeParams.ENABLE_LAZY);
        directPerJiffy = tree.settings.get(TreeParams.NOBYPASS_LIMIT);
        wakeups = new WaitQueue(tree.kernel);
        asleep = machine.cell("offload.asleep", data.cpu, 1);
        bypassed = machine.mark("offload: flood went to the bypass");
        heldBack = machine.mark("offload: lazy callback held back");
        bypass = new Bypass(tree, data);
        lock = new SpinLock(tree.kernel, "offload.lock", data.cpu);
        String name = (tree.kernel.preemption().isKernelPreemptible() ? "rcuop/" : "rcuos/") + data.cpu;
        tree.kernel
                .tasks()
                .create(name, this::run)
                .fifo(tree.kthreadPriority)
                .on(tree.housekeeping)
                .start();
    }

    /** On the CPU itself, with interrupts off. */
    void enqueue(Callback callback, boolean wantsLazy, boolean irqsWereOff) {
        boolean lazy = wantsLazy && lazyAllowed;
        if (lazy || isFlooded()) {
            (lazy ? heldBack : bypassed).hit();
            if (bypass.add(callback, lazy)) {
                group.wakeAt(bypass.flushAt());
            }
            return;
        }
        lock.lock();
        boolean wasIdle = !data.callbacks.hasPending();
        bypass.flush(); // Callbacks run in order, and lazy ones may as well share this one's grace period.
        data.callbacks.enqueue(callback);
        lock.unlock();
        if (wasIdle) {
            wakeGroup(irqsWereOff);
        }
    }

    private boolean isFlooded() {
        long jiffy = tree.kernel.jiffies();
        countThisJiffy = jiffy == countedJiffy ? countThisJiffy + 1 : 1;
        countedJiffy = jiffy;
        return countThisJiffy > directPerJiffy;
    }

    /** A caller that had interrupts off may hold a lock that a wake-up needs, so a timer does it for that one. */
    void wakeGroup(boolean irqsWereOff) {
        if (irqsWereOff) {
            group.wakeAt(machine.now());
        } else {
            group.wake();
        }
    }

    void flushLazy() {
        if (bypass.hasLazy()) {
            boolean irqsWereOff = lock.lockIrqSave();
            bypass.flush();
            lock.unlockIrqRestore(irqsWereOff);
            group.wake();
        }
    }

    /** The caller holds {@link #lock}, and must call {@link #wakeThread} after dropping it if this says so. */
    boolean claimThread() {
        boolean needed = data.callbacks.hasReady() && asleep.isSet();
        if (needed) {
            asleep.writeOnce(false);
        }
        return needed;
    }

    void wakeThread() {
        wakeups.wakeAll();
    }

    /** Waits until the kthread has finished the batch that it is in. */
    void awaitIdle() {
        while (asleep.readAcquire() == 0) {
            tree.kernel.tasks().sleepJiffies(1);
        }
    }

    private void run() {
        Preemption preemption = tree.kernel.preemption();
        while (true) {
            wakeups.await(() -> !asleep.isSetOnce());
            preemption.disableBh();
            runBatch.accept(data);
            preemption.enableBh();

            boolean irqsWereOff = lock.lockIrqSave();
            if (!data.callbacks.hasReady()) {
                asleep.writeRelease(1); // Pairs with awaitIdle.
            }
            lock.unlockIrqRestore(irqsWereOff);
            preemption.reschedulePoint();
        }
    }
}

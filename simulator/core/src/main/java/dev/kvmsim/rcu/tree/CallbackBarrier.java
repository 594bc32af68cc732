package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Completion;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.locks.Mutex;
import dev.kvmsim.locks.SpinLock;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Ordering;
import dev.kvmsim.machine.Ref;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Sequence;
import java.util.BitSet;

/** {@code rcu_barrier()}: puts a marker behind the callbacks of each CPU that has any, and waits for the markers. */
final class CallbackBarrier {
    /**
     * The count starts above zero so that it cannot get there during the scan. It is two because a marker may run on
     * another CPU just before it is counted.
     */
    private static final int SCAN_COUNT = 2;

    /** One call's progress. */
    private static final class Round {
        private final Completion done;
        private final BitSet marked = new BitSet();

        Round(Kernel kernel) {
            done = new Completion(kernel, "barrier.done");
        }
    }

    private final TreeState tree;
    private final Offloading offloading;
    private final Kernel kernel;
    private final Mutex callers;
    private final Sequence sequence;

    /** Keeps a marker from being placed while a CPU comes online, is switched, or has its callbacks moved. */
    private final SpinLock lock;

    /** The round that is still visiting CPUs. Protected by {@link #lock}. */
    private final Ref<Round> scanning;

    private final Cell outstanding;
    private final Barrier beforeSnapshot;
    private final Barrier afterShared;
    private final int scanCount;
    private final Mark shared;
    private final Mark markedOffline;
    private final Mark retried;
    private final boolean skipsOffline;
    private final boolean forgetsWake;

    CallbackBarrier(TreeState tree, Offloading offloading) {
        this.tree = tree;
        this.offloading = offloading;
        kernel = tree.kernel;
        Machine machine = tree.machine;
        callers = new Mutex(kernel, "barrier.callers");
        sequence = new Sequence(machine, "barrier.sequence", Sequence.NEAR_WRAP);
        lock = new SpinLock(kernel, "barrier.lock", -1);
        scanning = machine.ref("barrier.scanning");
        outstanding = machine.cell("barrier.outstanding", 0);
        beforeSnapshot = machine.barrier("barrier.beforeSnapshot");
        afterShared = machine.barrier("barrier.afterShared");
        scanCount = machine.injects(Bug.BARRIER_COUNT_HITS_ZERO) ? 1 : SCAN_COUNT;
        shared = machine.mark("barrier: caller shared another's round");
        markedOffline = machine.mark("barrier: marker placed on an offline CPU");
        retried = machine.mark("barrier: IPI raced with hotplug");
        skipsOffline = machine.injects(Bug.BARRIER_SKIPS_OFFLINE_NOCB);
        forgetsWake = machine.injects(Bug.BARRIER_NO_NOCB_WAKE);
    }

    void await() {
        beforeSnapshot.full(); // A round that counts begins after the caller's callbacks were queued.
        long target = sequence.snapshot();
        callers.lock();
        if (sequence.isDone(target)) {
            shared.hit();
            afterShared.full();
        } else {
            runRound();
        }
        callers.unlock();
    }

    private void runRound() {
        Round round = new Round(kernel);
        excluding(() -> {
            outstanding.writeOnce(scanCount);
            scanning.write(round);
            sequence.start(); // Its barrier orders the loads of the lengths. Pairs with callbacks.afterLength.
        });
        for (int cpu = 0; cpu < kernel.presentCpus(); cpu++) {
            CpuData data = tree.cpus.of(cpu);
            while (data.callbacks.length() != 0 && !tryMark(data)) {
                retried.hit();
                kernel.tasks().sleepJiffies(1);
            }
        }
        excluding(() -> scanning.write(null));
        countDown(round, scanCount);
        round.done.await();
        sequence.end(); // Its barrier orders them before what the caller does next. Pairs with callbacks.beforeLength.
    }

    /** Returns false if the CPU is on its way in or out, so that neither it nor anyone else can touch its list. */
    private boolean tryMark(CpuData data) {
        boolean irqsWereOff = lock.lockIrqSave();
        boolean offline = !data.isOnline();
        if (offline && !(skipsOffline && data.offloaded.isSetOnce())) {
            markedOffline.hit();
            mark(data);
        }
        lock.unlockIrqRestore(irqsWereOff);
        return offline || kernel.ipis().call(data.cpu, () -> excluding(() -> mark(data)));
    }

    /** Places the scanning round's marker, unless the CPU has had it. The caller is within {@link #excluding}. */
    void mark(CpuData data) {
        Round round = scanning.read();
        if (round == null || round.marked.get(data.cpu)) {
            return;
        }
        round.marked.set(data.cpu);
        boolean irqsWereOff = offloading.lockList(data);
        boolean flushed =
                data.offloaded.isSetOnce() && offloading.of(data).bypass.flush();
        boolean placed = data.callbacks.entrain(new Callback("rcu_barrier_callback", () -> countDown(round, 1)));
        offloading.unlockList(data, irqsWereOff);
        if (placed) {
            outstanding.fetchAdd(1, Ordering.RELAXED);
        }
        if (flushed && !forgetsWake) {
            offloading.of(data).wakeGroup(false);
        }
    }

    private void countDown(Round round, int count) {
        if (outstanding.fetchAdd(-count, Ordering.FULL) == count) {
            round.done.complete();
        }
    }

    /** Runs {@code action} with interrupts off while no marker is being placed. */
    void excluding(Runnable action) {
        boolean irqsWereOff = lock.lockIrqSave();
        action.run();
        lock.unlockIrqRestore(irqsWereOff);
    }
}

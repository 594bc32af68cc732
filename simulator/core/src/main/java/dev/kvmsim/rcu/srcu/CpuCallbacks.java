package dev.kvmsim.rcu.srcu;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Timer;
import dev.kvmsim.kernel.Work;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.CallbackList;
import dev.kvmsim.rcu.ListBarrier;
import dev.kvmsim.rcu.OrderedLock;
import dev.kvmsim.rcu.Sequence;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** One CPU's SRCU callbacks, and the work item that runs them. They stay here when the CPU goes offline. */
final class CpuCallbacks {
    /** The grace period that a caller waits for, and what this CPU has not yet asked about it. */
    record Need(long target, FunnelTree.Request request) {}

    private final Kernel kernel;
    private final int cpu;
    private final Sequence sequence;
    private final OrderedLock lock;
    private final CallbackList list;
    private final Cell requested;
    private final Cell requestedExpedited;
    private final Work invoker;
    private final Timer delay;
    private final Barrier beforeTimerCheck;
    private final Mark readyMeanwhile;
    private final boolean snapsAfterAdvance;

    CpuCallbacks(Kernel kernel, int cpu, Sequence sequence) {
        this.kernel = kernel;
        this.cpu = cpu;
        this.sequence = sequence;
        Machine machine = kernel.machine();
        lock = new OrderedLock(kernel, "srcu.cpu.lock", cpu);
        list = new CallbackList(machine, "srcu.cpu.callbacks", cpu);
        requested = machine.cell("srcu.cpu.requested", cpu, sequence.peek());
        requestedExpedited = machine.cell("srcu.cpu.requestedExpedited", cpu, sequence.peek());
        invoker = new Work(kernel, this::invokeReady);
        delay = kernel.timers().timer(() -> invoker.queueOn(cpu));
        beforeTimerCheck = machine.barrier("srcu.beforeTimerCheck");
        readyMeanwhile = machine.mark("srcu: callbacks became ready during invocation");
        snapsAfterAdvance = machine.injects(Bug.SRCU_SNAP_AFTER_ADVANCE);
    }

    int cpu() {
        return cpu;
    }

    /** Files a callback, if there is one, under the next whole grace period. */
    Need enqueue(@Nullable Callback callback, boolean expedited, Runnable onContention) {
        if (!lock.tryLock()) {
            onContention.run();
            lock.lock();
        }
        long target = callback == null ? sequence.snapshot() : file(callback);
        boolean start = raise(requested, target);
        boolean expedite = expedited && raise(requestedExpedited, target);
        lock.unlock();
        return new Need(target, new FunnelTree.Request(start, expedite));
    }

    private long file(Callback callback) {
        list.enqueue(callback);
        // The target comes first. The list has room for two batches, and if a grace period ended and another began
        // between advancing and taking the target, both would be in use for earlier ones.
        long target = sequence.snapshot();
        list.advance(sequence.current());
        if (snapsAfterAdvance) {
            target = sequence.snapshot();
        }
        kernel.console().warnIf(!list.accelerate(target), "SRCU callback was given no grace period");
        return target;
    }

    /** Moves a sequence number, which the caller's lock protects, forward to {@code target}. Returns whether it moved. */
    static boolean raise(Cell number, long target) {
        boolean behind = Sequence.before(number.read(), target);
        if (behind) {
            number.writeOnce(target);
        }
        return behind;
    }

    boolean hasPending() {
        lock.lock();
        boolean pending = list.hasPending();
        lock.unlock();
        return pending;
    }

    void markFor(ListBarrier.Round round) {
        lock.lock();
        round.mark(list);
        lock.unlock();
    }

    /** Has the ready callbacks run: at once after an expedited grace period, and otherwise at the next jiffy. */
    void scheduleInvocation(boolean expedited) {
        if (expedited) {
            invoker.queueOn(cpu);
            return;
        }
        beforeTimerCheck.full(); // A timer that is already pending leads to a run that sees the end. Pairs with Work's.
        if (!delay.isPending()) {
            delay.start(1);
        }
    }

    private void invokeReady() {
        lock.lock();
        list.advance(sequence.current());
        Deque<Callback> ready = list.takeReady(Long.MAX_VALUE);
        lock.unlock();
        if (ready.isEmpty()) {
            return;
        }
        for (Callback callback : ready) {
            callback.invokeWithBhOff(kernel);
        }
        lock.lock();
        list.addLength(-ready.size());
        boolean more = list.hasReady();
        lock.unlock();
        if (more) {
            readyMeanwhile.hit();
            invoker.queueOn(cpu);
        }
    }

    boolean peekIsEmpty() {
        return list.peekLength() == 0;
    }

    @Override
    public String toString() {
        return "CPU " + cpu + ": " + list;
    }
}

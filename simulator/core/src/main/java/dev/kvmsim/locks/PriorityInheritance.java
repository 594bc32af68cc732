package dev.kvmsim.locks;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelListener;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.TaskLocal;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;

/**
 * Carries a change of priority along a chain of tasks, each waiting for an {@link RtMutex} that the next one owns. The
 * walk holds at most two locks and none between steps, so the chain can change under it. It stops when it finds that,
 * as whoever made the change walks the rest.
 */
final class PriorityInheritance implements KernelListener {
    private final Kernel kernel;
    private final Machine machine;
    private final TaskLocal<PiTask> tasks;
    private final boolean boostsOneLevel;
    private final boolean wakesWrongWaiter;
    private final Mark requeued;
    private final Mark retried;
    private final Mark chainChanged;
    private final Mark newFirst;

    private PriorityInheritance(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
        tasks = kernel.taskLocal(task -> new PiTask(kernel, task));
        boostsOneLevel = machine.injects(Bug.RTMUTEX_BOOST_ONE_LEVEL);
        wakesWrongWaiter = machine.injects(Bug.RTMUTEX_NEW_TOP_NOT_WOKEN);
        requeued = machine.mark("rtmutex: chain walk requeued a waiter");
        retried = machine.mark("rtmutex: chain walk found a wait lock busy");
        chainChanged = machine.mark("rtmutex: chain changed under the walk");
        newFirst = machine.mark("rtmutex: new first waiter of an ownerless lock");
        kernel.listen(this);
    }

    static PriorityInheritance of(Kernel kernel) {
        return kernel.part(PriorityInheritance.class, PriorityInheritance::new);
    }

    PiTask current() {
        return tasks.current();
    }

    @Override
    public void priorityChanged(Task changed) {
        PiTask task = tasks.of(changed);
        boolean irqsWereOff = task.lock.lockIrqSave();
        RtMutex.Waiter waiter = task.blockedOn.read();
        task.lock.unlockIrqRestore(irqsWereOff);
        if (waiter != null) {
            walk(task, waiter.lock());
        }
    }

    /** For a new waiter, whose lock's {@code owner} itself waits for {@code next}. No lock is held. */
    void passOnLoan(PiTask owner, RtMutex next) {
        if (!boostsOneLevel) {
            walk(owner, next);
        }
    }

    private void walk(PiTask start, RtMutex startLock) {
        PiTask task = start;
        RtMutex lock = startLock;
        while (task != null && lock != null) {
            boolean irqsWereOff = machine.saveIrqs();
            if (!lockIfMisplaced(task, lock, irqsWereOff)) {
                machine.restoreIrqs(irqsWereOff);
                return;
            }
            requeued.hit();
            PiTask wasFirst = requireNonNull(lock.first()).task();
            lock.enqueue(task);
            task.lock.unlock();
            PiTask first = requireNonNull(lock.first()).task();
            PiTask owner = lock.owner();
            if (owner == null && first != wasFirst) {
                newFirst.hit(); // The last unlock woke a waiter that can no longer take the lock.
                kernel.scheduler().wake(wakesWrongWaiter ? task.task : first.task);
            }
            RtMutex next = owner == null ? null : lock.lendTo(owner);
            lock.waitLock.unlockIrqRestore(irqsWereOff);
            task = owner;
            lock = next;
        }
    }

    /** Takes the task's lock and the mutex's wait lock, if the task still waits there under an old priority. */
    private boolean lockIfMisplaced(PiTask task, RtMutex lock, boolean irqsWereOff) {
        while (true) {
            task.lock.lock();
            RtMutex.Waiter waiter = task.blockedOn.read();
            if (waiter == null || waiter.lock() != lock) {
                chainChanged.hit();
                break;
            }
            if (waiter.priority() == task.task.priority()) {
                break;
            }
            if (lock.waitLock.tryLock()) { // This is against the order of the two locks, so it may not wait.
                return true;
            }
            retried.hit();
            task.lock.unlockIrqRestore(irqsWereOff);
            lock.waitLock.awaitRelease();
            machine.disableIrqs();
        }
        task.lock.unlock();
        return false;
    }
}

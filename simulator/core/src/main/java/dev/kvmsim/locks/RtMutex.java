package dev.kvmsim.locks;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Scheduler;
import dev.kvmsim.locks.lockdep.LockMap;
import dev.kvmsim.locks.lockdep.Mode;
import dev.kvmsim.machine.Guarded;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Ordering;
import dev.kvmsim.machine.Ref;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A mutex whose owner runs at the priority of its first waiter, and passes that on if it waits for another.
 * {@link PriorityInheritance} walks such chains. Locks nest as: a mutex's wait lock, then a task's lock.
 */
public final class RtMutex implements Lock {
    /**
     * The lock word, which is null when the lock is free and unwanted.
     *
     * @param contended sends the owner's unlock, and every other task's lock, through the wait lock
     */
    record State(@Nullable PiTask owner, boolean contended) {}

    /** @param priority the task's priority when it took its present place in the queue */
    record Waiter(PiTask task, RtMutex lock, int priority) {}

    private static final State OWNERLESS = new State(null, true);

    final SpinLock waitLock;

    private final Kernel kernel;
    private final Scheduler scheduler;
    private final PriorityInheritance inheritance;
    private final Ref<State> state;

    /** By priority, and then in order of arrival. */
    private final Guarded<List<Waiter>> waiters;

    private final LockMap map;
    private final Mark slept;
    private final Mark spun;
    private final Mark stolen;

    public RtMutex(Kernel kernel, String name) {
        this.kernel = kernel;
        Machine machine = kernel.machine();
        scheduler = kernel.scheduler();
        inheritance = PriorityInheritance.of(kernel);
        state = machine.pointer(name, -1, null);
        waitLock = new SpinLock(kernel, name + ".waitLock", -1);
        waiters = machine.guarded(name + ".waiters", -1, new ArrayList<>());
        map = LockMap.of(kernel, name);
        slept = machine.mark("rtmutex: waiter slept");
        spun = machine.mark("rtmutex: first waiter spun until the release");
        stolen = machine.mark("rtmutex: stolen from a lesser waiter");
    }

    @Override
    public void lock() {
        kernel.preemption().mightSleep();
        map.acquire(Mode.EXCLUSIVE);
        PiTask self = inheritance.current();
        if (state.compareExchange(null, self.owning, Ordering.ACQUIRE) == null) {
            return;
        }
        boolean irqsWereOff = waitLock.lockIrqSave();
        if (!take(self)) {
            block(self, irqsWereOff);
            sleepUntilTaken(self, irqsWereOff);
        }
        waitLock.unlockIrqRestore(irqsWereOff);
    }

    /** Takes the lock if it is free and no waiter has a better claim. The wait lock is held. */
    private boolean take(PiTask self) {
        if (markContended() != null) {
            return false;
        }
        Waiter first = first();
        if (first != null && first.task != self) {
            if (self.task.priority() <= first.priority) {
                return false;
            }
            stolen.hit();
        }
        self.lock.lock();
        Waiter own = self.blockedOn.read();
        if (own != null) {
            waiters.edit().remove(own);
            self.blockedOn.write(null);
        }
        Waiter next = first();
        self.borrow(this, next);
        self.lock.unlock();
        state.exchange(next == null ? self.owning : self.owningContended, Ordering.ACQUIRE);
        return true;
    }

    /** Shuts off the fast paths, so that the owner stays the owner while the wait lock is held, and returns it. */
    private @Nullable PiTask markContended() {
        State seen = state.readOnce();
        while (true) {
            PiTask owner = seen == null ? null : seen.owner;
            State found =
                    state.compareExchange(seen, owner == null ? OWNERLESS : owner.owningContended, Ordering.ACQUIRE);
            if (Objects.equals(found, seen)) {
                return owner;
            }
            seen = found;
        }
    }

    /** Joins the queue, and lends this task's priority as far as it goes. */
    private void block(PiTask self, boolean irqsWereOff) {
        self.lock.lock();
        enqueue(self);
        self.lock.unlock();
        PiTask owner = owner();
        RtMutex next = owner == null ? null : lendTo(owner);
        if (owner != null && next != null) {
            waitLock.unlockIrqRestore(irqsWereOff);
            inheritance.passOnLoan(owner, next);
            waitLock.lockIrqSave();
        }
    }

    private void sleepUntilTaken(PiTask self, boolean irqsWereOff) {
        scheduler.prepareToSleep();
        while (!take(self)) {
            PiTask owner = requireNonNull(first()).task == self ? owner() : null;
            waitLock.unlockIrqRestore(irqsWereOff);
            if (owner != null && spinWhileOwnedBy(owner)) {
                spun.hit();
            } else {
                slept.hit();
                scheduler.schedule();
            }
            waitLock.lockIrqSave();
            scheduler.prepareToSleep();
        }
        scheduler.stayAwake();
    }

    /** Returns false if it stopped being worth it before the owner let go. */
    private boolean spinWhileOwnedBy(PiTask owner) {
        for (long pause = Spinning.FIRST_PAUSE_NANOS; ; pause = Spinning.longer(pause)) {
            State seen = state.readOnce();
            if (seen == null || seen.owner != owner) {
                return true;
            }
            if (owner.task == kernel.current() || !Spinning.isWorthwhile(kernel, owner.task.pid())) {
                return false;
            }
            state.relax(seen, pause);
        }
    }

    @Override
    public void unlock() {
        map.release();
        PiTask self = inheritance.current();
        if (self.owning.equals(state.compareExchange(self.owning, null, Ordering.RELEASE))) {
            return;
        }
        kernel.preemption().disable(); // Once the loan is repaid, a lesser task could delay the wake-up for ever.
        boolean irqsWereOff = waitLock.lockIrqSave();
        Waiter first = requireNonNull(first());
        self.lock.lock();
        self.borrow(this, null);
        self.lock.unlock();
        state.exchange(OWNERLESS, Ordering.RELEASE);
        waitLock.unlockIrqRestore(irqsWereOff);
        scheduler.wake(first.task.task);
        kernel.preemption().enable();
    }

    // For the chain walk too. The wait lock is held.

    @Nullable
    PiTask owner() {
        return requireNonNull(state.readOnce()).owner;
    }

    @Nullable
    Waiter first() {
        List<Waiter> list = waiters.read();
        return list.isEmpty() ? null : list.getFirst();
    }

    /** Queues a task by its present priority, in place of any earlier entry. Its lock is held. */
    void enqueue(PiTask task) {
        Waiter waiter = new Waiter(task, this, task.task.priority());
        List<Waiter> list = waiters.edit();
        list.removeIf(each -> each.task == task);
        int position = list.size();
        while (position > 0 && list.get(position - 1).priority < waiter.priority) {
            position--;
        }
        list.add(position, waiter);
        task.blockedOn.write(waiter);
    }

    /** Lends the first waiter's priority to the owner, and returns the lock that the owner waits for in turn. */
    @Nullable
    RtMutex lendTo(PiTask owner) {
        owner.lock.lock();
        owner.borrow(this, first());
        Waiter blocked = owner.blockedOn.read();
        owner.lock.unlock();
        return blocked == null ? null : blocked.lock;
    }
}

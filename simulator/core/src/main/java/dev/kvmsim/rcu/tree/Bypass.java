package dev.kvmsim.rcu.tree;

import dev.kvmsim.locks.SpinLock;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Guarded;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.CallbackList;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Where an offloaded CPU puts callbacks without taking its list's lock: when they come in a flood, and when they are
 * lazy. The list's length counts them already.
 */
final class Bypass {
    private final Machine machine;
    private final CallbackList list;
    private final SpinLock lock;
    private final Guarded<Deque<Callback>> callbacks;
    private final Cell length;
    private final Cell lazyLength;
    private final Cell firstAt;
    private final long lazyNanos;
    private final long highMark;

    Bypass(TreeState tree, CpuData data) {
        machine = tree.machine;
        list = data.callbacks;
        lock = new SpinLock(tree.kernel, "bypass.lock", data.cpu);
        callbacks = machine.guarded("bypass.callbacks", data.cpu, new ArrayDeque<>());
        length = machine.cell("bypass.length", data.cpu, 0);
        lazyLength = machine.cell("bypass.lazyLength", data.cpu, 0);
        firstAt = machine.cell("bypass.firstAt", data.cpu, 0);
        lazyNanos = tree.settings.get(TreeParams.LAZY_FLUSH);
        highMark = tree.settings.get(TreeParams.HIGH_MARK);
    }

    /** On the owning CPU, with interrupts off. Returns whether the time to flush has come forward. */
    boolean add(Callback callback, boolean lazy) {
        lock.lock();
        long before = length.read();
        long lazyBefore = lazyLength.read();
        list.addLength(1);
        callbacks.edit().add(callback);
        if (before == 0) {
            firstAt.writeOnce(machine.now());
        }
        if (lazy) {
            lazyLength.writeOnce(lazyBefore + 1);
        }
        length.writeRelease(before + 1); // Pairs with the acquire in flushAt.
        lock.unlock();
        return before == 0 || (!lazy && lazyBefore == before) || before + 1 == highMark;
    }

    /** When these callbacks should move to the list: soon, unless all are lazy and they are few. */
    long flushAt() {
        long count = length.readAcquire();
        if (count == 0) {
            return Nanos.NEVER;
        }
        return count >= highMark ? 0 : firstAt.readOnce() + (lazyLength.readOnce() == count ? lazyNanos : Nanos.JIFFY);
    }

    boolean hasLazy() {
        return lazyLength.isSetOnce();
    }

    /** Moves them all to the list, whose lock the caller holds. Returns whether there were any. */
    boolean flush() {
        if (!length.isSetOnce()) {
            return false;
        }
        lock.lock();
        Deque<Callback> moved = callbacks.edit();
        list.enqueueCounted(moved);
        moved.clear();
        length.writeOnce(0);
        lazyLength.writeOnce(0);
        lock.unlock();
        return true;
    }
}

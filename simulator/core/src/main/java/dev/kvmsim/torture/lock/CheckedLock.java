package dev.kvmsim.torture.lock;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.locks.FallibleLock;
import dev.kvmsim.locks.Lock;
import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.torture.TestbedParams;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A lock under test and the data that it protects. Who holds it, and what the data should be, are kept outside the
 * simulated memory, so the checks are exact and add no ordering that could hide a missing acquire or release.
 */
final class CheckedLock {
    private static final long SHORTEST_SIGNAL_NANOS = 200;
    private static final int SIGNAL_DOUBLINGS = 16;
    private static final long UNSIGNALLED_NANOS = 3_600 * Nanos.SECOND;

    final String name;

    private final Kernel kernel;
    private final Machine machine;
    private final Lock lock;
    private final boolean masksInterrupts;
    private final Failures failures;
    private final boolean stalest;

    /** A writer raises one as it enters and the other as it leaves, with plain stores. */
    private final Cell entries;

    private final Cell exits;

    private final @Nullable ReadersData readersData;
    private long writes;
    private final List<Task> writers = new ArrayList<>();
    private final List<Task> readers = new ArrayList<>();

    /** Those that have asked for the lock and do not have it yet. */
    private final List<Task> comingReaders = new ArrayList<>();

    private int comingWriters;

    /** For each CPU, whether its holder found interrupts on. Interrupts are off while it matters. */
    private final BitSet unmasks = new BitSet();

    CheckedLock(Kernel kernel, String name, Lock lock, boolean masksInterrupts, Failures failures) {
        this.kernel = kernel;
        this.name = name;
        this.lock = lock;
        this.masksInterrupts = masksInterrupts;
        this.failures = failures;
        machine = kernel.machine();
        stalest = kernel.settings().get(TestbedParams.CHECK_ORDERING);
        readersData = stalest && isShared() ? new ReadersData(kernel, name) : null;
        entries = machine.cell(name + ".data.entries", 0);
        exits = machine.cell(name + ".data.exits", 0);
    }

    boolean isShared() {
        return lock instanceof Lock.Shared;
    }

    void lock(boolean write) {
        mask();
        noteComing(write, true);
        if (write) {
            lock.lock();
        } else {
            ((Lock.Shared) lock).readLock();
        }
        noteComing(write, false);
        enter(write);
    }

    /** Takes the lock in a way that may fail, if it has any, and returns whether it did. */
    boolean attempt(boolean write) {
        if (!(lock instanceof FallibleLock fallible)) {
            lock(write);
            return true;
        }
        mask();
        noteComing(write, true);
        boolean taken =
                machine.oneIn(2) ? fallible.tryLock(write) : fallible.lockUnlessSignalled(write, signalDelayNanos());
        noteComing(write, false);
        if (taken) {
            enter(write);
        } else {
            unmask();
        }
        return taken;
    }

    /** A signal would end a wait that is stuck, so some waits get none in time. */
    private long signalDelayNanos() {
        return machine.oneIn(3)
                ? UNSIGNALLED_NANOS
                : machine.draw(SHORTEST_SIGNAL_NANOS << machine.draw(SIGNAL_DOUBLINGS));
    }

    /** Call it while holding the lock. */
    void checkHeld(boolean write) {
        if (lock instanceof FallibleLock fallible) {
            fallible.checkHeld(write);
        }
    }

    /** Makes the writer a reader if the lock can do that, and returns whether it did. */
    boolean downgrade() {
        if (!(lock instanceof FallibleLock fallible && fallible.canDowngrade())) {
            return false;
        }
        exits.write(writes);
        writers.remove(kernel.current());
        readers.add(kernel.current());
        Optional<Task> next = comingReaders.stream()
                .filter(reader -> comingWriters == 0 && !reader.isOnRunQueue())
                .findFirst();
        long switches = next.map(Task::voluntarySwitches).orElse(0L);
        fallible.downgrade();
        next.ifPresent(reader -> awaitReader(reader, switches));
        return true;
    }

    /** A reader that sleeps with no writer ahead of it must get in beside this one. The watchdog sees if it does not. */
    private void awaitReader(Task reader, long switches) {
        while (!reader.isOnRunQueue() && reader.voluntarySwitches() == switches && comingReaders.contains(reader)) {
            kernel.tasks().sleep(Nanos.MILLISECOND);
        }
    }

    private void noteComing(boolean write, boolean coming) {
        if (write) {
            comingWriters += coming ? 1 : -1;
        } else if (coming) {
            comingReaders.add(kernel.current());
        } else {
            comingReaders.remove(kernel.current());
        }
    }

    /** Call it when nobody holds the lock or waits for it. */
    void checkFree() {
        if (lock instanceof FallibleLock fallible) {
            boolean write = fallible.hasWriteTryLock();
            mask();
            if (!fallible.tryLock(write)) {
                unmask();
                failures.leftTaken(name);
                return;
            }
            enter(write);
            unlock(write);
        }
        lock(true);
        unlock(true);
        if (lock instanceof FallibleLock fallible) {
            fallible.checkUnused();
        }
    }

    private void mask() {
        if (masksInterrupts) {
            boolean wereOn = !machine.saveIrqs();
            unmasks.set(machine.cpu(), wereOn);
        }
    }

    private void enter(boolean write) {
        List<Task> rivals = writers.isEmpty() && write ? readers : writers;
        boolean alone = rivals.isEmpty();
        if (!alone) {
            failures.exclusion(
                    write,
                    "two holders of one lock",
                    () -> kernel.current() + " took " + name + (write ? " to write" : " to read") + " while "
                            + rivals.getFirst() + " held it" + (writers.isEmpty() ? " to read" : " to write"));
        }
        (write ? writers : readers).add(kernel.current());
        if (alone && write) {
            checkReadersData();
        }
        if (alone) {
            checkCurrent(exits, write);
            checkCurrent(entries, write);
        }
        if (write) {
            entries.write(++writes);
        }
    }

    private void checkReadersData() {
        Cell missed = readersData == null ? null : readersData.missed();
        if (missed != null && readers.isEmpty() && writers.size() == 1) {
            failures.exclusion(
                    true,
                    "stale data under a lock",
                    () -> kernel.current() + " holds " + name + " and missed an earlier reader's store to "
                            + missed.name());
        }
    }

    private void checkCurrent(Cell data, boolean write) {
        long seen = stalest ? data.readStalest(Access.PLAIN_READ) : data.read();
        // A rival that came in during the load has been reported as what it is.
        if (seen != writes && writers.size() == (write ? 1 : 0)) {
            failures.exclusion(
                    write,
                    "stale data under a lock",
                    () -> kernel.current() + " holds " + name + " and read " + seen + " from " + data.name() + ", but "
                            + writes + " writers have had the lock");
        }
    }

    void unlock(boolean write) {
        if (write) {
            exits.write(writes);
            writers.remove(kernel.current());
            lock.unlock();
        } else {
            if (readersData != null) {
                readersData.write();
            }
            readers.remove(kernel.current());
            ((Lock.Shared) lock).readUnlock();
        }
        unmask();
    }

    private void unmask() {
        if (masksInterrupts && unmasks.get(machine.cpu())) {
            machine.enableIrqs();
            kernel.preemption().preemptIfDue();
        }
    }
}

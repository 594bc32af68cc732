package dev.kvmsim.kernel;

import dev.kvmsim.machine.Api;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Ordering;

/** {@code cpus_read_lock()}: while any task holds it for reading, no CPU comes or goes. */
@Api
public final class HotplugLock {
    private static final int WRITER = -1;

    private final Cell holders;
    private final WaitQueue waiters;
    private int waitingWriters;

    HotplugLock(Kernel kernel) {
        holders = kernel.machine().cell("hotplug.holders", 0);
        waiters = new WaitQueue(kernel);
    }

    @Api
    public void readLock() {
        waiters.await(this::tryReadLock);
    }

    /** As Linux's, it lets a hotplug operation that is waiting go first, so it must not nest. */
    public void readLockInTurn() {
        waiters.await(() -> waitingWriters == 0 && tryReadLock());
    }

    private boolean tryReadLock() {
        return holders.fetchUpdate(n -> n == WRITER ? n : n + 1, Ordering.ACQUIRE) != WRITER;
    }

    @Api
    public void readUnlock() {
        if (holders.fetchAdd(-1, Ordering.RELEASE) == 1) {
            waiters.wakeAll();
        }
    }

    void writeLock() {
        waitingWriters++;
        waiters.await(() -> holders.compareExchange(0, WRITER, Ordering.ACQUIRE) == 0);
        waitingWriters--;
    }

    void writeUnlock() {
        holders.writeRelease(0);
        waiters.wakeAll();
    }
}

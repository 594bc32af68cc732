package dev.kvmsim.linux;

import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.linux.stage.Threads;
import dev.kvmsim.locks.Lock;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.torture.lock.LockType;

/** One of the C's locks, through glue/locks.c. The test itself masks interrupts for the {@code _irq} types. */
class LinuxLock implements Lock {
    /** The glue takes as many digits of a draw as it has choices to make. */
    private static final int CHOICES = 12;

    final Threads threads;
    final long address;
    private final Machine machine;
    private final Entry lock;
    private final Entry unlock;

    private LinuxLock(Stage stage, String prefix) {
        threads = stage.threads();
        machine = stage.kernel().machine();
        lock = threads.entry(prefix + "lock");
        unlock = threads.entry(prefix + "unlock");
        address = threads.call(threads.entry(prefix + "new"), machine.draw(CHOICES));
    }

    /** The type of that name with the C's locks. One that is broken on purpose is the test's own, and stays. */
    static LockType replacing(LockType model, Stage stage) {
        String prefix = "sim_" + model.name().replaceFirst("_irq$", "") + "_";
        if (stage.threads().find(prefix + "new") == null) {
            return model;
        }
        boolean shared = model.traits().contains(LockType.Trait.SHARED);
        return new LockType(
                model.name(),
                (kernel, name, rcu) -> shared ? new SharedLock(stage, prefix) : new LinuxLock(stage, prefix),
                model.traits());
    }

    @Override
    public void lock() {
        threads.call(lock, address, machine.draw(CHOICES));
    }

    @Override
    public void unlock() {
        threads.call(unlock, address);
    }

    private static final class SharedLock extends LinuxLock implements Lock.Shared {
        private final Entry readLock;
        private final Entry readUnlock;

        SharedLock(Stage stage, String prefix) {
            super(stage, prefix);
            readLock = threads.entry(prefix + "read_lock");
            readUnlock = threads.entry(prefix + "read_unlock");
        }

        @Override
        public void readLock() {
            threads.call(readLock, address);
        }

        @Override
        public void readUnlock() {
            threads.call(readUnlock, address);
        }
    }
}

package dev.kvmsim.linux;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.Timer;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.linux.stage.Threads;
import dev.kvmsim.locks.FallibleLock;
import dev.kvmsim.locks.Lock;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.lock.LockType;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One of the C's locks, through glue/locks.c. The test itself masks interrupts for the {@code _irq} types. */
class LinuxLock implements FallibleLock {
    /** The glue takes as many digits of a draw as it has choices to make. */
    private static final int CHOICES = 12;

    /** The further digits that the whole API has. */
    private static final int RARE_CHOICES = 64;

    final Threads threads;
    final long address;
    private final Machine machine;
    private final Entry lock;
    private final Entry unlock;
    private final Stage stage;
    private final Kernel kernel;
    private final String prefix;
    private final int lockChoices;

    /** The signals that were aimed at holders which got the lock all the same. */
    private final Map<Task, Timer> afterAttempt = new HashMap<>();

    private LinuxLock(Stage stage, String prefix) {
        this.stage = stage;
        threads = stage.threads();
        kernel = stage.kernel();
        machine = kernel.machine();
        this.prefix = prefix;
        lockChoices = CHOICES * (kernel.settings().get(TestbedParams.WHOLE_API) ? RARE_CHOICES : 1);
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
        threads.call(lock, address, machine.draw(lockChoices));
    }

    @Override
    public void unlock() {
        threads.call(unlock, address);
        forgetSignal();
    }

    private @Nullable Entry find(boolean write, String operation) {
        return threads.find(prefix + (write ? "" : "read_") + operation);
    }

    @Override
    public boolean tryLock(boolean write) {
        Entry attempt = find(write, "try");
        return attempt != null && threads.call(attempt, address, machine.draw(CHOICES)) != 0;
    }

    @Override
    public boolean lockUnlessSignalled(boolean write, long nanos) {
        Entry attempt = find(write, "signalled");
        if (attempt == null) {
            return tryLock(write);
        }
        int task = threads.addressOf(kernel.current());
        Timer signal = kernel.timers().hrtimer(() -> threads.call(threads.entry("sim_signal"), task));
        signal.start(nanos);
        boolean taken = threads.call(attempt, address, machine.draw(CHOICES)) != 0;
        // Cancelling a timer orders loads, so that waits until the holder has checked its data.
        afterAttempt.put(kernel.current(), signal);
        if (!taken) {
            forgetSignal();
        }
        return taken;
    }

    final void forgetSignal() {
        Timer signal = afterAttempt.remove(kernel.current());
        if (signal != null) {
            signal.cancelAndWait();
            threads.call(threads.entry("sim_forget_signal"));
        }
    }

    @Override
    public boolean hasWriteTryLock() {
        return find(true, "try") != null;
    }

    @Override
    public void checkHeld(boolean write) {
        Entry check = find(true, "check_held");
        if (check != null) {
            threads.call(check, address, write ? 1 : 0);
        }
    }

    @Override
    public void checkUnused() {
        Entry check = find(true, "check_unused");
        if (check != null) {
            threads.call(check, address);
        }
        Leftovers.check(stage);
    }

    @Override
    public boolean canDowngrade() {
        return find(true, "downgrade") != null;
    }

    @Override
    public void downgrade() {
        threads.call(threads.entry(prefix + "downgrade"), address);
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
            forgetSignal();
        }
    }
}

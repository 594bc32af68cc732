package dev.kvmsim.torture.lock;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.Torture;
import java.util.List;

/** What the writer and reader threads do. */
final class Stress {
    /** There is one long hold in this many acquisitions for each millisecond of it, so its share of the time is fixed. */
    private static final long LONG_HOLD_RARITY = 400;

    private static final int ATTEMPT_RARITY = 3;
    private static final int DOWNGRADE_RARITY = 4;
    private static final int RETRY_RARITY = 16;
    private static final int SLEEP_RARITY = 32;

    /** A holder's sleeps go up to some milliseconds, after which waiters demand a hand-off. */
    private static final int SLEEP_DOUBLINGS = 14;

    private final boolean wholeApi;
    private final boolean spins;
    private final Torture torture;
    private final Kernel kernel;
    private final Machine machine;
    private final CheckedLock main;
    private final List<CheckedLock> nested;
    private final Rounds rounds;
    private final Watchdog watchdog;
    private final Booster booster;
    private final Runnable beforeLock;
    private final long longHoldNanos;
    private final long longHoldRarity;
    private final long limitNanos;
    private final Mark heldLong;
    private final Mark skippedMain;

    Stress(
            Torture torture,
            CheckedLock main,
            List<CheckedLock> nested,
            Rounds rounds,
            Watchdog watchdog,
            Booster booster,
            Runnable beforeLock,
            boolean spins) {
        this.spins = spins;
        this.torture = torture;
        this.main = main;
        this.nested = nested;
        this.rounds = rounds;
        this.watchdog = watchdog;
        this.booster = booster;
        this.beforeLock = beforeLock;
        kernel = torture.kernel();
        machine = kernel.machine();
        wholeApi = kernel.settings().get(TestbedParams.WHOLE_API);
        longHoldNanos = kernel.settings().get(LockTortureParams.LONG_HOLD);
        longHoldRarity = LONG_HOLD_RARITY * Math.max(1, longHoldNanos / Nanos.MILLISECOND);
        limitNanos = kernel.settings().get(LockTortureParams.ACQUISITION_LIMIT);
        heldLong = machine.mark("locktorture: long hold");
        skippedMain = machine.mark("locktorture: nested locks taken without the main one");
    }

    void runWriter(Runnable count) {
        booster.enrol();
        Watchdog.Wait wait = watchdog.watch();
        inBursts(true, () -> write(wait, count));
        booster.retire();
    }

    void runReader(Runnable count) {
        Watchdog.Wait wait = watchdog.watch();
        inBursts(false, () -> useMain(false, wait, count));
    }

    private void inBursts(boolean writer, Runnable operation) {
        while (torture.awaitRunning()) {
            int burst = rounds.await(writer);
            torture.testbed().oracle().checkUnboosted();
            for (int left = burst; left > 0 && !torture.mustStop(); left--) {
                machine.delay(rounds.gapNanos());
                operation.run();
            }
        }
    }

    private void write(Watchdog.Wait wait, Runnable count) {
        int chosen = nested.isEmpty() ? 0 : machine.draw(1 << nested.size());
        for (int i = 0; i < nested.size(); i++) {
            if ((chosen >> i & 1) != 0 && !take(nested.get(i), wait)) {
                chosen &= ~(1 << i);
            }
        }
        if (chosen != 0 && machine.oneIn(16)) {
            skippedMain.hit(); // So that not every chain of waiters ends at the same lock.
        } else {
            useMain(true, wait, count);
        }
        for (int i = nested.size() - 1; i >= 0; i--) {
            if ((chosen >> i & 1) != 0) {
                nested.get(i).unlock(true);
            }
        }
        booster.maybeChange();
    }

    private void useMain(boolean write, Watchdog.Wait wait, Runnable count) {
        beforeLock.run();
        watchdog.begin(wait, main.name);
        boolean taken = takeInAnyWay(main, write);
        long waitedNanos = watchdog.end(wait);
        if (!taken) {
            return;
        }
        if (write && limitNanos > 0 && waitedNanos > limitNanos) {
            kernel.console()
                    .warn("lock_torture_writer: Lock acquisition took " + waitedNanos / Nanos.JIFFY + " jiffies.");
        }
        count.run();
        if (wholeApi && machine.oneIn(RETRY_RARITY)) {
            main.checkHeld(write);
        }
        hold();
        boolean downgraded = wholeApi && write && machine.oneIn(DOWNGRADE_RARITY) && main.downgrade();
        if (downgraded) {
            hold();
        }
        main.unlock(write && !downgraded);
    }

    private void hold() {
        if (longHoldNanos > 0 && machine.draw(longHoldRarity) == 0) {
            heldLong.hit();
            machine.delay(longHoldNanos);
        } else if (wholeApi && maySleep() && machine.oneIn(SLEEP_RARITY)) {
            kernel.tasks().sleep(machine.draw(Nanos.MICROSECOND << machine.draw(SLEEP_DOUBLINGS)));
        } else {
            machine.delay(rounds.holdNanos());
        }
    }

    /** A plugin does not say whether its lock spins, so this goes by the state that the lock has left the CPU in. */
    private boolean maySleep() {
        return !spins && !kernel.preemption().isAtomic() && !machine.irqsOff();
    }

    private boolean take(CheckedLock lock, Watchdog.Wait wait) {
        watchdog.begin(wait, lock.name);
        boolean taken = takeInAnyWay(lock, true);
        watchdog.end(wait);
        return taken;
    }

    private boolean takeInAnyWay(CheckedLock lock, boolean write) {
        if (wholeApi && machine.oneIn(ATTEMPT_RARITY)) {
            return lock.attempt(write);
        }
        lock.lock(write);
        return true;
    }
}

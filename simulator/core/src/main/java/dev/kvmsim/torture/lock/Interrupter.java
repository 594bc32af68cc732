package dev.kvmsim.torture.lock;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.PerCpu;
import dev.kvmsim.kernel.Timer;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.Torture;
import org.jspecify.annotations.Nullable;

/**
 * For spinning locks: aims interrupts at CPUs that are waiting for the main lock. Their handlers fight over a second
 * lock, so that one CPU waits for two locks at once. Where the main lock is safe to take in an interrupt, they do so.
 */
final class Interrupter {
    private static final long LONGEST_DELAY_NANOS = 400;

    private final Torture torture;
    private final Machine machine;
    private final Rounds rounds;
    private final CheckedLock second;
    private final @Nullable CheckedLock main;
    private final PerCpu<Timer> timers;
    private final boolean wholeApi;

    Interrupter(Torture torture, Rounds rounds, CheckedLock second, @Nullable CheckedLock main) {
        this.torture = torture;
        Kernel kernel = torture.kernel();
        machine = kernel.machine();
        this.rounds = rounds;
        wholeApi = kernel.settings().get(TestbedParams.WHOLE_API);
        this.second = second;
        this.main = main;
        timers = kernel.perCpu(cpu -> kernel.timers().hrtimer(this::handle));
        torture.testbed().disturbances().onInterrupt(this::handle);
    }

    /** A thread is about to take the main lock. */
    void aim() {
        if (machine.oneIn(4)) {
            timers.local().start(machine.draw(LONGEST_DELAY_NANOS));
        } else if (machine.oneIn(8)) {
            hold(second, true);
        }
    }

    private void handle() {
        if (torture.isPaused() || torture.mustStop()) {
            return;
        }
        hold(second, !second.isShared() || machine.oneIn(2));
        if (main != null && (wholeApi || main.isShared())) {
            hold(main, !main.isShared() || (wholeApi && machine.oneIn(4)));
        }
    }

    private void hold(CheckedLock lock, boolean write) {
        lock.lock(write);
        machine.delay(rounds.holdNanos());
        lock.unlock(write);
    }

    void stop() {
        timers.forEach(Timer::cancelAndWait);
    }
}

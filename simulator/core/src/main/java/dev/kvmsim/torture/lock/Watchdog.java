package dev.kvmsim.torture.lock;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.Timer;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.torture.Oracle;
import dev.kvmsim.torture.OracleListener;
import dev.kvmsim.torture.Testbed;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * Finds waiters that nothing will wake. A long wait alone proves nothing, as locks need not be fair, and other traffic
 * hides a lost wake-up by sending another. So a long wait stops the traffic, and the waiter must then get through.
 */
final class Watchdog {
    private static final long PERIOD_NANOS = 100 * Nanos.MILLISECOND;
    private static final long LONG_WAIT_NANOS = 500 * Nanos.MILLISECOND;
    private static final int TASKS_SHOWN = 8;

    /** An attempt to take a lock that has yet to succeed. */
    static final class Wait implements OracleListener.Span {
        private final Task task;
        private String lock = "";
        private long since = Nanos.NEVER;
        private long serial;
        private long firstStep;

        private Wait(Task task) {
            this.task = task;
        }

        @Override
        public long serial() {
            return serial;
        }

        @Override
        public boolean isReader() {
            return false;
        }

        @Override
        public String what() {
            return lock;
        }

        @Override
        public Task task() {
            return task;
        }

        @Override
        public long firstStep() {
            return firstStep;
        }
    }

    private final Kernel kernel;
    private final Rounds rounds;
    private final Oracle oracle;
    private final long patienceNanos;
    private final List<Wait> waits = new ArrayList<>();
    private final Timer timer;
    private long progressAt;
    private long waitsBegun;

    /** @param patienceNanos how long all waiters together may go without one getting a lock */
    Watchdog(Testbed testbed, Rounds rounds, long patienceNanos) {
        kernel = testbed.kernel();
        this.rounds = rounds;
        oracle = testbed.oracle();
        this.patienceNanos = patienceNanos;
        timer = kernel.timers().hrtimer(this::check);
        rounds.watchWaits(this::oldestWait);
    }

    void start() {
        if (oracle.isEnabled()) {
            timer.start(PERIOD_NANOS);
        }
    }

    void stop() {
        timer.cancelAndWait();
    }

    /** Watches the running task from now on. */
    Wait watch() {
        Wait wait = new Wait(kernel.current());
        waits.add(wait);
        return wait;
    }

    void begin(Wait wait, String lock) {
        wait.lock = lock;
        wait.since = kernel.machine().now();
        wait.serial = ++waitsBegun;
        wait.firstStep = kernel.machine().steps();
        oracle.listener().began(wait);
    }

    /** Returns how long it took. */
    long end(Wait wait) {
        progressAt = kernel.machine().now();
        long nanos = progressAt - wait.since;
        wait.since = Nanos.NEVER;
        oracle.listener().ended(wait);
        return nanos;
    }

    private long oldestWait() {
        long oldest = Nanos.NEVER;
        for (Wait wait : waits) {
            oldest = Math.min(oldest, wait.since);
        }
        return oldest;
    }

    private void check() {
        long now = kernel.machine().now();
        long oldest = oldestWait();
        if (now - oldest <= LONG_WAIT_NANOS) {
            oracle.noteOnTime();
        }
        rounds.setQuiet(now - oldest > LONG_WAIT_NANOS);
        if (now - Math.max(oldest, progressAt) > patienceNanos) {
            report(now);
        } else {
            start();
        }
    }

    private void report(long now) {
        List<Wait> stuck = waits.stream()
                .filter(wait -> wait.since != Nanos.NEVER)
                .sorted(Comparator.comparingLong(wait -> wait.since))
                .toList();
        stuck.stream().findFirst().ifPresent(oracle::blame);
        oracle.report(
                "hang",
                "tasks wait for a lock that nobody passes on",
                stuck.stream()
                        .limit(TASKS_SHOWN)
                        .map(wait -> wait.task + " has waited " + (now - wait.since) / Nanos.MILLISECOND + " ms for "
                                + wait.lock)
                        .toArray(String[]::new));
        stuck.stream().limit(TASKS_SHOWN).forEach(wait -> kernel.console().showTask(wait.task));
    }
}

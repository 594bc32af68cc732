package dev.kvmsim.torture.rcu;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.RcuParams;
import dev.kvmsim.rcu.Sequence;
import dev.kvmsim.torture.DeadlineClock;
import dev.kvmsim.torture.Oracle;
import dev.kvmsim.torture.Testbed;

/** The oracle's check that every request ends. */
final class Deadlines {
    /** A request is lost if nothing has moved for this long, and no grace period is under way to explain that. */
    private static final long IDLE_NANOS = 5 * Nanos.SECOND;

    /** Lazy callbacks may be held back for up to a minute on top. */
    private static final long LAZY_NANOS = 60 * Nanos.SECOND;

    /** A request of this age is no failure yet, but a run is not cut short over it. */
    private static final long OVERDUE_NANOS = Nanos.SECOND;

    private final WatchedFlavour flavour;
    private final Oracle oracle;
    private final DeadlineClock deadlineClock;

    /** Longer than a stall warning takes, as that says more about the cause. */
    private final long limitNanos;

    private long lastSequence;
    private long lastEnded;
    private long movedAt;
    private boolean hasSequence;
    private boolean reported;

    Deadlines(Testbed testbed, WatchedFlavour flavour) {
        this.flavour = flavour;
        oracle = testbed.oracle();
        deadlineClock = testbed.deadlineClock();
        limitNanos = 3 * RcuParams.stallTimeoutNanos(testbed.kernel().settings()) + 30 * Nanos.SECOND;
    }

    boolean hasSequence() {
        return hasSequence;
    }

    long limitNanos() {
        return limitNanos;
    }

    void check() {
        long sequence = flavour.sequence();
        long now = deadlineClock.now();
        hasSequence |= sequence != 0;
        if (sequence != lastSequence || Sequence.inProgress(sequence) || flavour.requestsEnded() != lastEnded) {
            movedAt = now;
        }
        lastSequence = sequence;
        lastEnded = flavour.requestsEnded();

        Ledger.Entry urgent = flavour.oldestUrgent();
        if (urgent == null || now - urgent.patientTime < OVERDUE_NANOS) {
            oracle.noteOnTime();
        }
        if (urgent != null && idleNanos() > IDLE_NANOS) {
            report("a request waits while no grace period is under way", urgent);
        } else if (urgent != null && now - urgent.patientTime > limitNanos) {
            report("a request passed its deadline", urgent);
        }
        Ledger.Entry lazy = flavour.oldestLazy();
        if (lazy != null && now - lazy.patientTime > limitNanos + LAZY_NANOS) {
            report("a request passed its deadline", lazy);
        }
    }

    /** As of the last check: how long the oldest request has waited with no grace period under way and none ending. */
    long idleNanos() {
        Ledger.Entry urgent = flavour.oldestUrgent();
        return urgent == null || !hasSequence ? 0 : deadlineClock.now() - Math.max(movedAt, urgent.patientTime);
    }

    /** Reports the oldest request. */
    void reportKeptWaiting() {
        report("an urgent request is kept waiting on an idle machine", requireNonNull(flavour.oldestUrgent()));
    }

    /** Reports the oldest request. */
    void reportSlow() {
        report("a grace period takes seconds with no reader to wait for", requireNonNull(flavour.oldestUrgent()));
    }

    private void report(String cause, Ledger.Entry request) {
        if (!reported && oracle.isEnabled()) {
            reported = true;
            oracle.blame(request);
            oracle.report("gp-hang", cause, "the request: " + request + ", and not ended");
            flavour.dumpState();
        }
    }
}

package dev.kvmsim.torture;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import org.jspecify.annotations.Nullable;

/** Decides when a test ends: at its time, when it says that it is done, or soon after its first failure. */
public final class Shutdown {
    /** The test runs on for this long after a failure, so that its own counters can show it too. */
    private static final long AFTER_FAILURE_NANOS = 500 * Nanos.MILLISECOND;

    /** How long a test that has failed gets to stop its threads. */
    private static final long FAILED_GRACE_NANOS = 5 * Nanos.SECOND;

    /** How long any other gets, before the guest counts as hung. It is kvm.sh's default. */
    private static final long GRACE_NANOS = 180 * Nanos.SECOND;

    private final Kernel kernel;
    private final Machine machine;
    private final boolean keepsGoing;
    private @Nullable Task waiter;
    private long dueAt = Nanos.NEVER;
    private long deadline = Nanos.NEVER;
    private long failedGraceNanos = FAILED_GRACE_NANOS;
    private boolean failed;

    Shutdown(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
        keepsGoing = kernel.settings().get(TestbedParams.KEEP_GOING);
        kernel.console().onAlarm(this::fail);
        machine.setDeadline(GRACE_NANOS); // For the boot.
    }

    /** Whether a failure has cut the test short. */
    public boolean isAfterFailure() {
        return failed;
    }

    /** Sets the test's length from now. Unless that is above 0, the test has no time limit. */
    public void after(long nanos) {
        if (nanos > 0) {
            bringForward(nanos, GRACE_NANOS);
        } else {
            machine.setDeadline(deadline);
        }
    }

    /** For a test that is slow to stop its threads even when all is well. */
    public void setGraceAfterFailure(long nanos) {
        failedGraceNanos = nanos;
    }

    /** Ends the test now. It makes no access. */
    public void request() {
        bringForward(0, GRACE_NANOS);
    }

    private void fail() {
        if (!keepsGoing && !failed) {
            failed = true;
            bringForward(AFTER_FAILURE_NANOS, failedGraceNanos);
        }
    }

    private void bringForward(long delayNanos, long graceNanos) {
        dueAt = Math.min(dueAt, machine.now() + delayNanos);
        deadline = Math.min(deadline, machine.now() + delayNanos + graceNanos);
        machine.setDeadline(deadline);
        if (waiter != null) {
            kernel.tasks().ringAlarm(waiter);
        }
    }

    /** Whether the test should end. */
    public boolean isDue() {
        return machine.now() >= dueAt;
    }

    /** Sleeps until {@code time}, or until the test should end if that is sooner. */
    public void await(long time) {
        waiter = kernel.current();
        while (machine.now() < Math.min(time, dueAt)) {
            kernel.scheduler().prepareToSleep();
            kernel.tasks().scheduleUntil(Math.min(time, dueAt));
        }
        waiter = null;
    }
}

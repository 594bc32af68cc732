package dev.kvmsim.kernel;

import dev.kvmsim.machine.Api;
import dev.kvmsim.machine.Channel;
import dev.kvmsim.machine.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * A function to run later, on the CPU that started the timer or, if that one goes offline, another. The handler sees
 * all that was done before the timer was started.
 */
@Api
public final class Timer {
    private final Kernel kernel;
    final boolean highResolution;
    final Runnable handler;
    final Channel order;

    long expiresAt;

    @Nullable
    TimerList list;

    @Nullable
    Timer previous;

    @Nullable
    Timer next;

    int runningHandlers;

    Timer(Kernel kernel, boolean highResolution, Runnable handler) {
        this.kernel = kernel;
        this.highResolution = highResolution;
        this.handler = handler;
        order = new Channel(kernel.machine());
    }

    /** Starts the timer, or moves it if it is pending. Unless it is high-resolution, it fires on a jiffy. */
    @Api
    public void start(long delayNanos) {
        kernel.timers().start(this, -1, delayNanos);
    }

    public void startOn(int cpu, long delayNanos) {
        kernel.timers().start(this, cpu, delayNanos);
    }

    /** Makes it fire at {@code time} on {@code cpu}, as part of the caller's step. */
    public void arm(int cpu, long time) {
        order.publish();
        kernel.timers().arm(this, cpu, time);
    }

    /** Lets its handler see all that the caller has done, as starting it does. */
    public void orderHandler() {
        order.publish();
    }

    /** As {@link #cancel}, as part of the caller's step. */
    public boolean disarm() {
        return kernel.timers().disarm(this);
    }

    /** Whether its handler is running. If it is not, the caller sees all that the handler did. */
    public boolean isRunning() {
        order.receive();
        return runningHandlers != 0;
    }

    /** Returns whether it was pending. Its handler may still be running. */
    @Api
    public boolean cancel() {
        return kernel.timers().cancel(this);
    }

    /** Cancels it, and spins until its handler is not running. */
    public void cancelAndWait() {
        cancel();
        while (runningHandlers != 0) {
            kernel.machine().delay(10 * Nanos.MICROSECOND);
            cancel();
        }
        order.receive();
    }

    public boolean isPending() {
        return list != null;
    }

    /** When it fires, if it is pending. */
    public long expiresAt() {
        return expiresAt;
    }
}

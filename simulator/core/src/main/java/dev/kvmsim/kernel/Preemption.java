package dev.kvmsim.kernel;

import dev.kvmsim.machine.Api;
import dev.kvmsim.machine.Machine;

/** What may interrupt or displace the running code, under PREEMPT_NONE, PREEMPT_VOLUNTARY or PREEMPT. */
@Api
public final class Preemption {
    private static final int IN_SOFTIRQ = 1 << 8;
    private static final int BH_DISABLED = 2 * IN_SOFTIRQ;
    private static final int IN_HARDIRQ = 1 << 16;

    private final Kernel kernel;
    private final Machine machine;
    private final boolean preemptible;
    private final boolean voluntary;

    Preemption(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
        preemptible = kernel.settings().get(KernelParams.PREEMPT);
        voluntary = kernel.settings().get(KernelParams.PREEMPT_VOLUNTARY);
    }

    /** Whether this is a PREEMPT kernel. */
    public boolean isKernelPreemptible() {
        return preemptible;
    }

    @Api
    public void disable() {
        kernel.local().preemptDepth++;
    }

    @Api
    public void enable() {
        kernel.local().preemptDepth--;
        preemptIfDue();
    }

    /** Keeps softirqs, and so preemption, off this CPU. */
    public void disableBh() {
        kernel.local().bhDepth++;
    }

    public void enableBh() {
        kernel.local().bhDepth--;
        runPendingSoftirqs();
        preemptIfDue();
    }

    /** Runs the softirqs that were held off, unless they still are. */
    public void runPendingSoftirqs() {
        KernelCpu cpu = kernel.local();
        if (cpu.bhDepth == 0 && cpu.pendingSoftirqs != 0 && cpu.irqDepth == 0) {
            kernel.softirqs().runAfterBh();
        }
    }

    /** Whether preemption or softirqs are disabled, in this context or in one that it interrupted. */
    public boolean isDisabled() {
        KernelCpu cpu = kernel.local();
        return cpu.preemptDepth + cpu.bhDepth != 0;
    }

    /** Linux's {@code preempt_count()}. Its idle tasks run with preemption disabled. */
    public int count() {
        KernelCpu cpu = kernel.local();
        return cpu.preemptDepth
                + (cpu.current == cpu.idle ? 1 : 0)
                + cpu.bhDepth * BH_DISABLED
                - (cpu.servingSoftirq ? BH_DISABLED - IN_SOFTIRQ : 0)
                + cpu.irqDepth * IN_HARDIRQ;
    }

    /** Adds to the parts of {@link #count} that disable preemption and softirqs. Nothing runs as a result. */
    public void add(int count) {
        KernelCpu cpu = kernel.local();
        cpu.preemptDepth += count % IN_SOFTIRQ;
        cpu.bhDepth += count / BH_DISABLED;
    }

    public boolean isBhDisabled() {
        return kernel.local().bhDepth != 0;
    }

    public boolean inHardIrq() {
        return kernel.local().irqDepth != 0;
    }

    public boolean inSoftirq() {
        return kernel.local().servingSoftirq;
    }

    /** Whether the running code may not sleep. */
    public boolean isAtomic() {
        return machine.irqsOff() || isDisabled() || inHardIrq();
    }

    /** Reschedules now if that has been asked for, and this kernel and this context allow it. */
    public void preemptIfDue() {
        while (preemptible
                && kernel.local().needsResched
                && !isAtomic()
                && !kernel.current().isIdle()) {
            kernel.scheduler().reschedule(true);
        }
    }

    /** {@code cond_resched()}: where a kernel that is not preemptible lets another task run. */
    public void reschedulePoint() {
        checkMaySleep();
        if (preemptible) {
            preemptIfDue();
        } else if (kernel.local().needsResched && !isAtomic()) {
            kernel.scheduler().reschedule(true);
        } else {
            for (KernelListener listener : kernel.listeners) {
                listener.reschedulePoint();
            }
        }
    }

    /** {@code might_sleep()}: the start of anything that can block. */
    public void mightSleep() {
        if (voluntary) {
            reschedulePoint();
        } else {
            checkMaySleep();
        }
    }

    private void checkMaySleep() {
        for (KernelListener listener : kernel.listeners) {
            listener.mightSleep();
        }
    }
}

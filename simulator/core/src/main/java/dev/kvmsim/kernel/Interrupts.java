package dev.kvmsim.kernel;

import dev.kvmsim.machine.InterruptLine;
import dev.kvmsim.machine.Machine;

/** The way into and out of an interrupt. Handlers run nested on the interrupted task's stack. */
public final class Interrupts {
    private final Kernel kernel;
    private final Machine machine;

    /** When each CPU last finished an interrupt or a task, and so may have begun to idle. */
    private final long[] quietSince;

    Interrupts(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
        quietSince = new long[kernel.cpus.length];
        machine.onInterrupt(this::handle);
    }

    /** Whether the running code is the handler of an interrupt that woke an idle CPU. */
    public boolean cameFromIdle() {
        KernelCpu cpu = kernel.local();
        return cpu.current == cpu.idle && cpu.irqDepth == 1 && !cpu.servingSoftirq;
    }

    /** A CPU's time in the idle loop's waits, with the one that it is in. */
    long idleNanos(KernelCpu cpu) {
        boolean waiting = cpu.online && cpu.current == cpu.idle && cpu.irqDepth == 0 && !cpu.servingSoftirq;
        return cpu.idleNanos + (waiting ? quietNanos(cpu) : 0);
    }

    private long quietNanos(KernelCpu cpu) {
        return Math.max(0, machine.now() - Math.max(quietSince[cpu.id], cpu.switchedInAt));
    }

    private void handle() {
        KernelCpu cpu = kernel.local();
        cpu.irqDepth++;
        boolean outermost = cpu.irqDepth == 1 && !cpu.servingSoftirq;
        boolean user = outermost && cpu.current.inUserMode;
        if (cameFromIdle()) {
            cpu.idleExits++;
            cpu.idleNanos += quietNanos(cpu);
        }
        for (KernelListener listener : kernel.listeners) {
            listener.irqEnter();
        }
        dispatch(cpu, user);
        cpu.irqDepth--;
        kernel.softirqs().runAfterInterrupt(cpu);
        if (outermost) {
            kernel.tick().review(cpu);
        }
        for (KernelListener listener : kernel.listeners) {
            listener.irqExit();
        }
        quietSince[cpu.id] = machine.clock();
        resume(user);
    }

    private void dispatch(KernelCpu cpu, boolean user) {
        if (machine.controller().acknowledge(InterruptLine.IPI)) {
            kernel.ipis().runQueued();
        }
        if (machine.controller().acknowledge(InterruptLine.TIMER)) {
            kernel.tick().runIfDue(cpu, user);
            kernel.timers().interrupt(cpu);
        }
        if (machine.controller().acknowledge(InterruptLine.DEVICE) && cpu.online) {
            for (KernelListener listener : kernel.listeners) {
                listener.deviceInterrupt();
            }
        }
    }

    private void resume(boolean user) {
        Preemption preemption = kernel.preemption();
        while (kernel.local().needsResched && !kernel.current().isIdle() && !preemption.isDisabled()) {
            if (user) {
                leaveUserMode();
                kernel.scheduler().reschedule(false);
                enterUserMode();
            } else if (preemption.isKernelPreemptible()) {
                kernel.scheduler().reschedule(true);
            } else {
                return;
            }
        }
    }

    /** Runs the task in user mode, where any kernel can preempt it, until {@code nanos} have passed. */
    public void runInUserMode(long nanos) {
        machine.disableIrqs();
        while (kernel.local().needsResched) {
            kernel.scheduler().reschedule(false);
        }
        enterUserMode();
        machine.enableIrqs();
        machine.delay(nanos);
        machine.disableIrqs();
        leaveUserMode();
        machine.enableIrqs();
    }

    private void enterUserMode() {
        for (KernelListener listener : kernel.listeners) {
            listener.userEnter();
        }
        kernel.current().inUserMode = true;
    }

    private void leaveUserMode() {
        kernel.current().inUserMode = false;
        for (KernelListener listener : kernel.listeners) {
            listener.userExit();
        }
    }
}

package dev.kvmsim.torture;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelListener;
import dev.kvmsim.kernel.PerCpuThreads;
import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;

/** Carries out the disturbances that need the kernel: an interrupt's work, a preemption, an early hotplug operation. */
public final class KernelDisturbances implements KernelListener {
    /** Above the torture tests' own real-time threads, and RCU's. */
    private static final int INTRUDER_PRIORITY = 90;

    private final Kernel kernel;
    private final PerCpuThreads intruders;
    private final long[] intrusionNanos;
    private Runnable interruptWork = () -> {};
    private Runnable hotplugTrigger = () -> {};

    KernelDisturbances(Kernel kernel) {
        this.kernel = kernel;
        Machine machine = kernel.machine();
        intrusionNanos = new long[kernel.possibleCpus()];
        intruders = new PerCpuThreads(
                kernel, "intruder", INTRUDER_PRIORITY, () -> intrusionNanos[machine.cpu()] != 0, this::intrude);
        machine.disturber().onDisturbance(this::begin);
        kernel.listen(this);
    }

    /** Sets what the handler of a device interrupt does. */
    public void onInterrupt(Runnable work) {
        interruptWork = work;
    }

    /** Interrupts an online CPU now, be it idle or busy. */
    public void interruptAnyCpu() {
        int cpu = kernel.machine().draw(kernel.presentCpus());
        if (kernel.hotplug().isOnline(cpu)) {
            kernel.machine().controller().raiseDeviceInterrupt(cpu);
        }
    }

    /** Sets how the next hotplug operation is brought forward. It must make no access. */
    void onHotplug(Runnable trigger) {
        hotplugTrigger = trigger;
    }

    private void begin(Disturbance disturbance) {
        if (disturbance.kind() == Disturbance.Kind.PREEMPT) {
            intrusionNanos[kernel.machine().cpu()] = disturbance.nanos();
        } else if (disturbance.kind() == Disturbance.Kind.HOTPLUG) {
            hotplugTrigger.run();
        }
    }

    @Override
    public void deviceInterrupt() {
        int cpu = kernel.machine().cpu();
        if (intrusionNanos[cpu] != 0) {
            intruders.wake(cpu);
        } else {
            interruptWork.run();
        }
    }

    private void intrude() {
        int cpu = kernel.machine().cpu();
        kernel.machine().delay(intrusionNanos[cpu]);
        intrusionNanos[cpu] = 0;
        kernel.tasks().sleep(Nanos.MICROSECOND); // However many intrusions follow, others get a turn.
    }
}

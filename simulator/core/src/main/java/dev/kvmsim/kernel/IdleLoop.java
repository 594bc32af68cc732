package dev.kvmsim.kernel;

import dev.kvmsim.machine.Machine;
import java.util.stream.Stream;

/** The life of one CPU's idle task: it brings the CPU up, waits for work, and takes the CPU down. */
final class IdleLoop {
    private final Kernel kernel;
    private final Machine machine;
    private final KernelCpu cpu;
    private boolean turnsForEachInterrupt;

    IdleLoop(Kernel kernel, KernelCpu cpu) {
        this.kernel = kernel;
        this.cpu = cpu;
        machine = kernel.machine();
    }

    void run() {
        turnsForEachInterrupt = Stream.of(kernel.listeners).anyMatch(KernelListener::followsEachIdleTurn);
        while (true) {
            kernel.hotplug().start(cpu);
            while (cpu.online) {
                if (cpu.needsResched) {
                    kernel.tick().restart(cpu);
                    kernel.scheduler().reschedule(false);
                } else {
                    waitForWork();
                }
            }
            kernel.hotplug().die(cpu);
        }
    }

    private void waitForWork() {
        kernel.tick().stopIfUnneeded(cpu);
        for (KernelListener listener : kernel.listeners) {
            listener.idleEnter();
        }
        if (turnsForEachInterrupt) {
            haltOnce();
        } else {
            while (!cpu.needsResched) {
                machine.waitForInterrupt();
            }
        }
        for (KernelListener listener : kernel.listeners) {
            listener.idleExit();
        }
        if (turnsForEachInterrupt) {
            machine.enableIrqs();
            machine.disableIrqs();
        }
    }

    /** An x86 takes the interrupt that wakes it at once, and an Arm once it turns interrupts on. This does either. */
    private void haltOnce() {
        if (cpu.needsResched) {
            return;
        }
        if (machine.oneIn(2)) {
            machine.waitForInterrupt();
        } else {
            machine.waitUntilInterruptIsPending();
        }
    }
}

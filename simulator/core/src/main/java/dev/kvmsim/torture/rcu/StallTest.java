package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Preemption;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.torture.Torture;

/** Stalls a CPU inside a reader, or the grace-period kthread, to see the warning that should follow. */
final class StallTest {
    private static final long STEP_NANOS = 100 * Nanos.MILLISECOND;

    private final Torture torture;
    private final Kernel kernel;
    private final Machine machine;
    private final Flavour flavour;
    private final SystemRcu system;
    private final long cpuNanos;
    private final long kthreadNanos;
    private final boolean irqsOff;
    private final boolean blocks;

    StallTest(Torture torture, Flavour flavour, SystemRcu system) {
        this.torture = torture;
        this.flavour = flavour;
        this.system = system;
        kernel = torture.kernel();
        machine = kernel.machine();
        cpuNanos = kernel.settings().get(RcuTortureParams.STALL);
        kthreadNanos = kernel.settings().get(RcuTortureParams.STALL_KTHREAD);
        irqsOff = kernel.settings().get(RcuTortureParams.STALL_IRQS_OFF);
        blocks = kernel.settings().get(RcuTortureParams.STALL_BLOCK) && !irqsOff;
    }

    boolean isWanted() {
        return cpuNanos > 0 || kthreadNanos > 0;
    }

    void run() {
        long holdoffNanos = kernel.settings().get(RcuTortureParams.STALL_HOLDOFF);
        int repeats = kernel.settings().get(RcuTortureParams.STALL_REPEAT);
        for (int i = 0; i <= repeats && torture.sleep(holdoffNanos); i++) {
            if (kthreadNanos > 0 && system.hasGracePeriodThread()) {
                torture.testbed().deadlineClock().excuse(this::stallKthread);
            }
            if (cpuNanos > 0 && !torture.mustStop()) {
                torture.testbed().deadlineClock().excuse(this::stallCpu);
            }
        }
    }

    private void stallKthread() {
        torture.verbose("rcu_torture_stall begin GP stall");
        system.holdGracePeriodThread(kthreadNanos);
        askForGracePeriod();
        torture.sleep(kthreadNanos);
    }

    /** Only a grace period that waits can notice a stall, and the flavour under test may not ask for one. */
    private void askForGracePeriod() {
        system.pollings().getFirst().start();
    }

    private void stallCpu() {
        Preemption preemption = kernel.preemption();
        int token = flavour.readLock();
        if (irqsOff) {
            machine.disableIrqs();
        } else if (!blocks) {
            preemption.disable();
        }
        kernel.console().print("rcu_torture_stall start stall episode on CPU %d.", machine.cpu());
        askForGracePeriod();
        long endAt = machine.now() + cpuNanos;
        while (machine.now() < endAt && !torture.mustStop()) {
            long nanos = Math.min(STEP_NANOS, endAt - machine.now());
            if (blocks && !preemption.isKernelPreemptible()) {
                kernel.tasks().sleep(nanos);
            } else {
                machine.delay(nanos);
            }
        }
        if (irqsOff) {
            machine.enableIrqs();
        } else if (!blocks) {
            preemption.enable();
        }
        flavour.readUnlock(token);
        kernel.console().print("rcu_torture_stall end.");
    }
}

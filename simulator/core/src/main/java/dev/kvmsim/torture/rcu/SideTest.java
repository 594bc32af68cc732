package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.torture.Torture;

/** A part of rcutorture that runs beside its readers and its writer. */
abstract class SideTest {
    final Torture torture;
    final Kernel kernel;
    final Machine machine;
    final WatchedFlavour flavour;

    SideTest(Torture torture, WatchedFlavour flavour) {
        this.torture = torture;
        this.flavour = flavour;
        kernel = torture.kernel();
        machine = kernel.machine();
    }

    final void moveToAnyCpu() {
        torture.testbed().moveToAnyCpu();
    }

    final void withIrqsOff(Runnable action) {
        machine.disableIrqs();
        action.run();
        machine.enableIrqs();
        kernel.preemption().preemptIfDue();
    }
}

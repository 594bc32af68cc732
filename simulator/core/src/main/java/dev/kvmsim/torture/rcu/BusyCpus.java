package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Flavour;
import java.util.ArrayList;
import java.util.List;

/**
 * Keeps some CPUs from ever going idle. A CPU that idles is noticed by the scan for idle CPUs sooner or later, which
 * covers for any fault in how a busy one finds and reports its quiescent states.
 */
final class BusyCpus {
    private static final long LONGEST_TURN_NANOS = 500 * Nanos.MICROSECOND;

    private final Kernel kernel;
    private final Machine machine;
    private final List<Runnable> loads = new ArrayList<>();

    /** Its readers are not shown to the oracle, as they are too short to explain a wait. */
    BusyCpus(Kernel kernel, Flavour flavour) {
        this.kernel = kernel;
        machine = kernel.machine();
        loads.add(() -> kernel.interrupts().runInUserMode(machine.draw(20 * LONGEST_TURN_NANOS)));
        flavour.quiescentStateInKernel()
                .ifPresent(report -> loads.add(() -> {
                    machine.delay(machine.draw(LONGEST_TURN_NANOS));
                    report.run();
                }));
        if (!flavour.traits().contains(Flavour.Trait.NEEDS_VOLUNTARY_SWITCHES)) {
            loads.add(this::computeInKernel);
            loads.add(() -> {
                int token = flavour.readLock();
                machine.delay(machine.draw(LONGEST_TURN_NANOS));
                flavour.readUnlock(token);
                computeInKernel();
            });
        }
    }

    private void computeInKernel() {
        machine.delay(machine.draw(LONGEST_TURN_NANOS));
        kernel.preemption().reschedulePoint();
    }

    void during(Runnable action) {
        List<Task> tasks = new ArrayList<>();
        for (int left = 1 + machine.draw(Math.min(4, kernel.presentCpus())); left > 0; left--) {
            Runnable load = loads.get(machine.draw(loads.size()));
            tasks.add(kernel.tasks()
                    .create("rcu_torture_busy", () -> {
                        while (!kernel.tasks().shouldStop()) {
                            load.run();
                        }
                    })
                    .nice(ReaderThread.NICE)
                    .on(CpuMask.only(machine.draw(kernel.presentCpus())))
                    .start());
        }
        action.run();
        tasks.forEach(kernel.tasks()::stop);
    }
}

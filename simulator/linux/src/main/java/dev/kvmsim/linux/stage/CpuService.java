package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Preemption;
import dev.kvmsim.kernel.Scheduler;
import dev.kvmsim.linux.memory.Import;
import dev.kvmsim.linux.memory.Registers;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;

/** What the C can ask of the CPU that it runs on, and of the clock. */
public final class CpuService {
    private final Machine machine;
    private final Preemption preemption;
    private final Scheduler scheduler;

    CpuService(Kernel kernel) {
        machine = kernel.machine();
        preemption = kernel.preemption();
        scheduler = kernel.scheduler();
    }

    @Import("sim_cpu")
    public int cpu() {
        return machine.cpu();
    }

    @Import("sim_current")
    public int current(Registers registers) {
        return registers.task;
    }

    @Import("sim_unobserved")
    public int changeUnobserved(int change, Registers registers) {
        registers.unobserved += change;
        return registers.unobserved;
    }

    @Import("sim_irqs_off")
    public boolean irqsOff() {
        return machine.irqsOff();
    }

    @Import("sim_irq_save")
    public boolean saveIrqs() {
        return machine.saveIrqs();
    }

    @Import("sim_irq_restore")
    public void restoreIrqs(int off) {
        if (off != 0) {
            machine.disableIrqs();
        } else {
            machine.enableIrqs();
        }
    }

    @Import("sim_preempt_count")
    public int preemptCount() {
        return preemption.count();
    }

    @Import("sim_preempt_add")
    public void addToPreemptCount(int count) {
        preemption.add(count);
    }

    @Import("sim_need_resched")
    public boolean needsResched() {
        return scheduler.needsResched();
    }

    @Import("sim_set_need_resched")
    public void requestResched() {
        scheduler.requestReschedHere();
    }

    @Import("sim_now")
    public long now() {
        return machine.now();
    }

    @Import("sim_delay")
    public void delay(long nanos) {
        machine.delay(Math.clamp(nanos, 0, Nanos.NEVER / 2));
    }
}

package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Softirqs;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.memory.Import;

/** Softirqs, IPIs, the tick and the hotplug lock, as the C uses them. */
public final class InterruptService {
    private final Kernel kernel;
    private final Threads threads;
    private final Entry call;

    InterruptService(Kernel kernel, Threads threads) {
        this.kernel = kernel;
        this.threads = threads;
        call = threads.entry("sim_call");
        Entry softirq = threads.entry("sim_rcu_softirq");
        kernel.softirqs().open(Softirqs.Kind.RCU, () -> threads.call(softirq));
    }

    @Import("sim_raise_rcu_softirq")
    public void raiseSoftirq() {
        kernel.softirqs().raise(Softirqs.Kind.RCU);
    }

    @Import("sim_run_softirqs")
    public void runSoftirqs() {
        kernel.preemption().runPendingSoftirqs();
    }

    /** Returns false if the CPU is offline. */
    @Import("sim_ipi")
    public boolean interrupt(int cpu, int function, int argument, boolean waits) {
        Runnable handler = () -> threads.call(call, function, argument);
        return waits
                ? kernel.ipis().call(Cpus.checked(kernel, cpu), handler)
                : kernel.ipis().send(Cpus.checked(kernel, cpu), handler);
    }

    @Import("sim_interrupt_self")
    public void interruptSelf(int function, int argument) {
        kernel.ipis().defer(() -> threads.call(call, function, argument));
    }

    /** The tick stops again after an interrupt, unless the C then says that it is needed. */
    @Import("sim_restart_tick")
    public void restartTick(int cpu) {
        kernel.tick().require(Cpus.checked(kernel, cpu));
        kernel.tick().release(cpu);
    }

    @Import("sim_cpus_read_lock")
    public void lockHotplug() {
        kernel.hotplug().lock().readLockInTurn();
    }

    @Import("sim_cpus_read_unlock")
    public void unlockHotplug() {
        kernel.hotplug().lock().readUnlock();
    }
}

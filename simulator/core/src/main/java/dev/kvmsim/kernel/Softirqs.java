package dev.kvmsim.kernel;

import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import java.util.List;

/** Work that runs with interrupts on, at the end of an interrupt or, when there is too much, in ksoftirqd. */
public final class Softirqs {
    /** The softirqs, in the order in which they run. */
    public enum Kind {
        TIMER,
        RCU;

        int bit() {
            return 1 << ordinal();
        }
    }

    private static final List<Kind> KINDS = List.of(Kind.values());
    private static final int MAX_ROUNDS = 10;
    private static final long MAX_NANOS = 2 * Nanos.MILLISECOND;

    private final Kernel kernel;
    private final Machine machine;
    private final boolean threaded;
    private final Runnable[] handlers;
    private final PerCpuThreads ksoftirqd;
    private final Mark deferred;

    Softirqs(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
        threaded = kernel.settings().get(KernelParams.THREADIRQS);
        handlers = new Runnable[] {() -> kernel.timers().softirq(), () -> {}};
        ksoftirqd = new PerCpuThreads(
                kernel, "ksoftirqd", Task.FAIR, () -> kernel.local().pendingSoftirqs != 0, this::runInThread);
        deferred = machine.mark("softirq: left to ksoftirqd");
    }

    public void open(Kind kind, Runnable handler) {
        handlers[kind.ordinal()] = handler;
    }

    /** The threads that run the softirqs which interrupts leave. */
    public PerCpuThreads threads() {
        return ksoftirqd;
    }

    /** Asks for a softirq on this CPU. */
    public void raise(Kind kind) {
        boolean irqsWereOff = machine.saveIrqs();
        KernelCpu cpu = kernel.local();
        cpu.pendingSoftirqs |= kind.bit();
        if (cpu.irqDepth == 0 && cpu.bhDepth == 0) {
            ksoftirqd.wake(cpu.id);
        }
        machine.restoreIrqs(irqsWereOff);
    }

    void runAfterInterrupt(KernelCpu cpu) {
        if (cpu.pendingSoftirqs == 0 || cpu.bhDepth != 0) {
            return;
        }
        if (threaded) {
            ksoftirqd.wake(cpu.id);
        } else {
            run(cpu);
        }
    }

    void runAfterBh() {
        if (machine.irqsOff()) {
            ksoftirqd.wake(machine.cpu());
        } else {
            runWithIrqsOff();
        }
    }

    private void runInThread() {
        runWithIrqsOff();
        for (KernelListener listener : kernel.listeners) {
            listener.betweenSoftirqs();
        }
    }

    private void runWithIrqsOff() {
        machine.disableIrqs();
        run(kernel.local());
        machine.enableIrqs();
    }

    private void run(KernelCpu cpu) {
        long giveUpAt = machine.now() + MAX_NANOS;
        int rounds = 0;
        cpu.bhDepth++;
        cpu.servingSoftirq = true;
        do {
            int pending = cpu.pendingSoftirqs;
            cpu.pendingSoftirqs = 0;
            machine.enableIrqs();
            for (Kind kind : KINDS) {
                if ((pending & kind.bit()) != 0) {
                    handlers[kind.ordinal()].run();
                }
            }
            machine.disableIrqs();
        } while (cpu.pendingSoftirqs != 0 && !cpu.needsResched && ++rounds < MAX_ROUNDS && machine.now() < giveUpAt);
        cpu.servingSoftirq = false;
        cpu.bhDepth--;
        if (cpu.pendingSoftirqs != 0) {
            deferred.hit();
            ksoftirqd.wake(cpu.id);
        }
    }
}

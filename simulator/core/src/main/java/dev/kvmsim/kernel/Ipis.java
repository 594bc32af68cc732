package dev.kvmsim.kernel;

import dev.kvmsim.machine.Api;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Channel;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Site;
import java.util.ArrayDeque;
import java.util.Deque;

/** Runs functions on other CPUs, in interrupt context. The function sees all that its sender did before. */
@Api
public final class Ipis {
    private record Mailbox(Deque<Runnable> calls, Channel order) {}

    private final Kernel kernel;
    private final Machine machine;
    private final PerCpu<Mailbox> mailboxes;
    private final Site send;

    Ipis(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
        mailboxes = kernel.perCpu(cpu -> new Mailbox(new ArrayDeque<>(), new Channel(machine)));
        send = machine.site("ipi.send");
    }

    /** Sends a function to a CPU and does not wait. Returns false if the CPU is offline. */
    public boolean send(int cpu, Runnable function) {
        machine.step(send);
        boolean online = kernel.cpus[cpu].online;
        if (online) {
            post(cpu, function);
        }
        return online;
    }

    /** As {@link #send}, but spins until the function has run. Interrupts must be on. */
    @Api
    public boolean call(int cpu, Runnable function) {
        Cell done = machine.cell("ipi.done", cpu, 0);
        kernel.preemption().disable();
        boolean sent = send(cpu, () -> {
            function.run();
            done.writeRelease(1);
        });
        if (sent) {
            done.spinUntilAcquire(value -> value != 0);
        }
        kernel.preemption().enable();
        return sent;
    }

    /** {@code irq_work}: runs a function on this CPU as soon as its interrupts are on. */
    public void defer(Runnable function) {
        machine.step(send);
        post(machine.cpu(), function);
    }

    private void post(int cpu, Runnable function) {
        Mailbox mailbox = mailboxes.of(cpu);
        mailbox.order.publish();
        mailbox.calls.add(function);
        machine.controller().sendIpi(cpu);
    }

    void runQueued() {
        Mailbox mailbox = mailboxes.local();
        while (!mailbox.calls.isEmpty()) {
            mailbox.order.receive();
            mailbox.calls.remove().run();
        }
    }
}

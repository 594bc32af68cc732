package dev.kvmsim.machine;

/** Raises and clears the CPUs' interrupt lines. */
public final class InterruptController {
    private final Machine machine;
    private final Turns turns;
    private final Cpu[] cpus;

    InterruptController(Machine machine, Turns turns, Cpu[] cpus) {
        this.machine = machine;
        this.turns = turns;
        this.cpus = cpus;
    }

    /** Sets when a CPU's timer interrupt fires, in place of any earlier setting. */
    public void programTimer(int cpu, long time) {
        signal(cpus[cpu], InterruptLine.TIMER, time);
    }

    /** Interrupts a CPU: another one after the profile's latency, or this one at once. */
    public void sendIpi(int cpu) {
        Cpu target = cpus[cpu];
        long now = machine.current.clock;
        long arrival = target == machine.current
                ? now
                : machine.disturber()
                        .arrivalOfIpi(target, now + machine.profile().ipiNanos());
        signal(target, InterruptLine.IPI, Math.min(arrival, target.dueAt(InterruptLine.IPI)));
    }

    /** Raises a device interrupt on a CPU. */
    public void raiseDeviceInterrupt(int cpu) {
        signal(cpus[cpu], InterruptLine.DEVICE, machine.current.clock);
    }

    private void signal(Cpu cpu, InterruptLine line, long time) {
        cpu.setDue(line, time);
        if (cpu == machine.current) {
            turns.resetLimit();
        } else if (!cpu.irqsOff) {
            turns.rouse(cpu, time);
        }
    }

    /** Clears the running CPU's {@code line}, and returns whether it had fired. */
    public boolean acknowledge(InterruptLine line) {
        boolean fired = machine.current.dueAt(line) <= machine.current.clock;
        if (fired) {
            machine.current.setDue(line, Nanos.NEVER);
        }
        return fired;
    }
}

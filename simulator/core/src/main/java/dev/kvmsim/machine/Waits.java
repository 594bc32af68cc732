package dev.kvmsim.machine;

/** The ways in which a CPU waits without making accesses, and the events that end them early. */
final class Waits {
    /** The most CPUs that one moment brings back, and how far apart. */
    private static final int CROWD = 3;

    private static final long CROWD_SPREAD_NANOS = 400;

    private final Machine machine;
    private final Turns turns;
    private final Cpu[] cpus;

    Waits(Machine machine, Turns turns, Cpu[] cpus) {
        this.machine = machine;
        this.turns = turns;
        this.cpus = cpus;
    }

    /** Waits until {@code until} or an interrupt, which it takes. */
    void park(long until) {
        turns.rest(machine.current, until);
        machine.takeInterrupts();
    }

    /** Waits, with interrupts off before and after, until one is pending. */
    void awaitPendingInterrupt() {
        machine.current.irqsOff = false;
        turns.rest(machine.current, Nanos.NEVER);
        machine.current.irqsOff = true;
    }

    /** Returns whether a moment ended the wait. */
    boolean delayUntilMoment(long until) {
        boolean early;
        do {
            machine.current.awaitsMoment = true;
            turns.rest(machine.current, until);
            early = endWaitForMoment();
        } while (!early && machine.now() < until);
        return early;
    }

    /** Takes any interrupt, and returns whether it was a moment that roused the running CPU. */
    boolean endWaitForMoment() {
        Cpu cpu = machine.current;
        boolean roused = !cpu.awaitsMoment;
        cpu.awaitsMoment = false;
        machine.takeInterrupts();
        return roused;
    }

    void rouseAtMoment() {
        int start = machine.draw(cpus.length);
        for (int i = 0, left = 1 + machine.draw(CROWD); i < cpus.length && left > 0; i++) {
            Cpu cpu = cpus[start + i < cpus.length ? start + i : start + i - cpus.length];
            if (cpu.awaitsMoment) {
                left--;
                cpu.awaitsMoment = false;
                turns.rouse(cpu, machine.clock() + machine.draw(CROWD_SPREAD_NANOS));
            }
        }
    }

    /** As {@link #park}, and a store to {@code location} ends it too. */
    void parkOn(Location location, long maxNanos) {
        Cpu cpu = machine.current;
        cpu.spinningOn = location;
        location.spinners++;
        turns.rest(cpu, cpu.clock + maxNanos);
        location.spinners--;
        cpu.spinningOn = null;
        machine.takeInterrupts();
    }

    void rouseSpinners(Location location) {
        for (Cpu cpu : cpus) {
            if (cpu.spinningOn == location) {
                turns.rouse(cpu, machine.clock() + machine.accessNanos);
            }
        }
    }
}

package dev.kvmsim.machine;

/**
 * Brings two conflicting accesses together. One CPU is held just before its access until another makes the other one.
 * Then the first goes on at once, and the second is held instead. A freeze of fixed length seldom ends at that moment,
 * which a race with two windows needs, and so does a load that is to miss a recent store.
 */
final class Watchpoints {
    private static final long LONGEST_HOLD_NANOS = 64 * Nanos.MICROSECOND;
    private static final int HOLD_DOUBLINGS = 7;

    /** The second CPU makes up to two to this power more accesses before it is held. */
    private static final int LEAD_DOUBLINGS = 4;

    /** An interrupt that came during the wait is late by up to this many accesses, as it would part the two again. */
    private static final int MOST_LATENCY = 64;

    private final Machine machine;
    private final Turns turns;

    Watchpoints(Machine machine, Turns turns) {
        this.machine = machine;
        this.turns = turns;
    }

    /** Holds the running CPU, which is about to load from or store to {@code location}, for at most {@code nanos}. */
    void await(Cpu cpu, Location location, boolean stores, long nanos) {
        boolean irqsOff = cpu.irqsOff;
        long workedNanos = cpu.clock - cpu.restedAt;
        location.watcher = cpu;
        cpu.watchesLoads = stores;
        cpu.irqsOff = true;
        turns.rest(cpu, cpu.clock + nanos);
        cpu.irqsOff = irqsOff;
        cpu.restedAt = cpu.clock - workedNanos;
        if (location.watcher == cpu) {
            location.watcher = null;
        } else {
            cpu.interruptAt = Math.max(cpu.interruptAt, cpu.clock + machine.draw(MOST_LATENCY) * machine.accessNanos);
        }
    }

    /** The running CPU is making an access to a location that {@code watcher} waits at. */
    void meet(Cpu cpu, Location location, boolean stores, Cpu watcher) {
        if (stores || watcher.watchesLoads) {
            location.watcher = null;
            cpu.freezeNanos = LONGEST_HOLD_NANOS >> machine.draw(HOLD_DOUBLINGS);
            cpu.freezeAt = cpu.clock + machine.draw(1 << machine.draw(LEAD_DOUBLINGS + 1)) * machine.accessNanos;
            turns.rouse(watcher, cpu.clock);
            turns.resetLimit();
        }
    }
}

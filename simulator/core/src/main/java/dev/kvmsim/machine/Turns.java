package dev.kvmsim.machine;

import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides which CPU runs and until when, and when the machine stops. */
final class Turns {
    /** Accesses for this long without a pause are a livelock: ordinary work pauses within microseconds. */
    private static final long LIVELOCK_NANOS = 250 * Nanos.MILLISECOND;

    /** A CPU that has the machine to itself still ends its turn this often, so that limits are noticed. */
    private static final long LONGEST_TURN_NANOS = Nanos.MILLISECOND;

    private final Machine machine;
    private final Choices choices;
    private final CpuQueue waiting;

    final SharedStacks stacks;
    private long sliceEnd;
    private long turnEnd;
    private long deadline = Nanos.NEVER;
    private long lastDeadline = Nanos.NEVER;
    private @Nullable Stop stop;

    long switches;
    volatile boolean aborted;

    /** The first CPU has the first turn. */
    Turns(Machine machine, Choices choices, Cpu[] cpus) {
        this.machine = machine;
        this.choices = choices;
        stacks = new SharedStacks(machine, this);
        waiting = new CpuQueue(cpus.length);
        Stream.of(cpus).skip(1).forEach(waiting::add);
    }

    Stop run() {
        takeNext();
        while (stop == null) {
            switches++;
            stacks.toResume().resume();
        }
        return stop;
    }

    boolean hasStopped() {
        return stop != null;
    }

    void halt() {
        stop = Stop.HALTED;
        Fiber.suspend();
    }

    void setDeadline(long time) {
        deadline = Math.min(time, lastDeadline);
    }

    void capDeadline(long time) {
        lastDeadline = time;
        setDeadline(deadline);
    }

    /** Moves the running CPU's clock on, and ends its turn before its next access. */
    void freeze(Cpu cpu, long nanos) {
        cpu.clock += nanos;
        cpu.restedAt += nanos;
        turnEnd = 0;
    }

    void endIfOver(Cpu cpu) {
        if (cpu.clock >= turnEnd) {
            cpu.readyAt = cpu.clock;
            takeNext();
            leaveUnlessNext(cpu);
        }
    }

    /** The running CPU has a new stack. If its turn is over, that stack is not entered only to be left again. */
    void leaveStack(Cpu cpu) {
        if (cpu.clock >= turnEnd) {
            cpu.readyAt = cpu.clock;
            takeNext();
        }
        Fiber.suspend();
    }

    /** Parks the running CPU until {@code until}, an interrupt that it can take, or {@link #rouse}. */
    void rest(Cpu cpu, long until) {
        park(cpu, until);
        leaveUnlessNext(cpu);
    }

    /** As {@link #rest}, but it returns at once, with the CPU whose turn is next as the running one. */
    void park(Cpu cpu, long until) {
        cpu.parked = true;
        cpu.readyAt = Math.max(cpu.clock, Math.min(until, cpu.irqsOff ? Nanos.NEVER : cpu.interruptAt));
        takeNext();
    }

    void rouse(Cpu cpu, long time) {
        if (cpu.parked && time < cpu.readyAt) {
            cpu.readyAt = Math.max(time, cpu.clock);
            if (cpu != machine.current) {
                waiting.advance(cpu);
                shorten();
            }
        }
    }

    void resetLimit() {
        Cpu cpu = machine.current;
        machine.limit = Math.min(cpu.freezeAt, cpu.irqsOff ? turnEnd : Math.min(turnEnd, cpu.interruptAt));
    }

    private void leaveUnlessNext(Cpu cpu) {
        if (machine.current != cpu || stop != null) {
            Fiber.suspend();
        }
    }

    private void takeNext() {
        Cpu cpu = earliest(machine.current);
        machine.current = cpu;
        machine.currentId = cpu.id();
        if (cpu.readyAt >= deadline || aborted) {
            stop = aborted ? Stop.ABORTED : cpu.readyAt >= Nanos.NEVER ? Stop.DEADLOCK : Stop.DEADLINE;
            machine.now = stop == Stop.DEADLINE ? Math.max(machine.now, deadline) : machine.now;
            return;
        }
        if (cpu.parked && cpu.readyAt - cpu.clock >= Nanos.MICROSECOND) {
            cpu.restedAt = cpu.readyAt;
        } else if (cpu.clock - cpu.restedAt > LIVELOCK_NANOS) {
            stop = Stop.LIVELOCK;
        }
        // The way into an interrupt makes no access, so it uses up none of the slice.
        long entryNanos = cpu.parked && !cpu.irqsOff && cpu.readyAt >= cpu.interruptAt
                ? machine.profile().interruptNanos()
                : 0;
        cpu.parked = false;
        cpu.clock = cpu.readyAt;
        machine.record(cpu.clock + cpu.id());
        sliceEnd = cpu.clock + entryNanos + choices.slice(cpu.id(), cpu.clock) * machine.accessNanos;
        cpu.delaysStores = choices.delaysStores(cpu.id());
        turnEnd = cpu.clock + LONGEST_TURN_NANOS;
        shorten();
    }

    private Cpu earliest(Cpu last) {
        Cpu cpu = last;
        cpu.lagNanos = choices.lagNanos(cpu.id());
        while (true) {
            if (cpu.turn() >= waiting.firstTurn() && waiting.firstTurn() < Nanos.NEVER) {
                cpu = waiting.exchange(cpu);
            }
            long stolen = cpu.readyAt < deadline ? choices.stolenNanos(cpu.id(), cpu.readyAt) : 0;
            if (stolen == 0) {
                return cpu;
            }
            cpu.readyAt += stolen;
            cpu.clock = cpu.readyAt;
            cpu.restedAt = cpu.readyAt;
        }
    }

    /** A turn lasts for its slice, and beyond that for as long as no other CPU is ready. */
    private void shorten() {
        turnEnd = Math.min(turnEnd, Math.max(sliceEnd, waiting.firstTurn() - machine.current.lagNanos));
        resetLimit();
    }
}

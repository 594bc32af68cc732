package dev.kvmsim.machine;

import org.jspecify.annotations.Nullable;

/** One processor: its clock, its interrupt lines, and what it has seen of memory. */
public final class Cpu {
    private final int id;
    private final long[] dueAt = {Nanos.NEVER, Nanos.NEVER, Nanos.NEVER};

    long clock;

    @Nullable
    Fiber fiber;

    boolean irqsOff = true;

    /** The earliest of {@link #dueAt}. */
    long interruptAt = Nanos.NEVER;

    /** A parked CPU does nothing until {@link #readyAt}, which an interrupt or a store may bring forward. */
    boolean parked = true;

    long readyAt = Nanos.NEVER;

    /** How far the strategy lets the other CPUs run ahead of this one. */
    long lagNanos;

    /** Whether the strategy lets other CPUs miss the stores that it makes now. */
    boolean delaysStores = true;

    int queueIndex = -1;

    @Nullable
    Location spinningOn;

    boolean awaitsMoment;

    /** While it waits at a watchpoint: whether a load ends that too, as it is about to store. */
    boolean watchesLoads;

    /** When it is to freeze for {@link #freezeNanos}, at whatever access it has then come to. */
    long freezeAt = Nanos.NEVER;

    long freezeNanos;

    /** When this CPU last let time pass without working. */
    long restedAt;

    /** A hash of the last few accesses. With {@link #role} it stands for a place in the code. */
    int trail;

    /** What kind of task or handler is running, as the same few accesses mean other things in each. */
    int role;

    /** The stores that this CPU's loads may not miss. */
    final View visible = new View();

    /** The stores that it has read, with those ordered before them. An acquire makes them visible. */
    final View read = new View();

    /** Its own stores. */
    final View written = new View();

    /** What its last write barrier orders before every later store. */
    final View fenced = new View();

    Cpu(int id) {
        this.id = id;
    }

    public int id() {
        return id;
    }

    /** A number below {@link Choices#PLACES} that stands for the place in the code of its latest access. */
    public int place() {
        return trail & (Choices.PLACES - 1);
    }

    /** Control has passed to other code, whose place does not depend on what ran here before. */
    void goTo(int newRole, int newTrail) {
        role = newRole;
        trail = newTrail;
    }

    long dueAt(InterruptLine line) {
        return dueAt[line.ordinal()];
    }

    void setDue(InterruptLine line, long time) {
        dueAt[line.ordinal()] = time;
        interruptAt = Math.min(dueAt[0], Math.min(dueAt[1], dueAt[2]));
    }

    /** The order in which CPUs get their turns. */
    long turn() {
        return readyAt + lagNanos;
    }
}

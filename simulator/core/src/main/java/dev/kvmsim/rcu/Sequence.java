package dev.kvmsim.rcu;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;

/**
 * A grace-period sequence number. Its low two bits are zero between grace periods, and the rest counts those that have
 * ended. Numbers wrap, so compare them only with {@link #reached} and {@link #before}.
 */
public final class Sequence {
    /** What one whole grace period adds. */
    public static final long STEP = 4;

    /** 300 grace periods short of wrapping, so that every run passes through zero. */
    public static final long NEAR_WRAP = -300 * STEP;

    private static final long STATE_MASK = STEP - 1;

    private final Cell number;
    private final Barrier afterStart;
    private final Barrier beforeEnd;
    private final Barrier afterSnapshot;
    private final boolean snapsTooEarly;

    /** The caller serialises {@link #start}, {@link #setState} and {@link #end}. */
    public Sequence(Machine machine, String name, long initial) {
        number = machine.cell(name, initial);
        afterStart = machine.barrier(name + ".afterStart");
        beforeEnd = machine.barrier(name + ".beforeEnd");
        afterSnapshot = machine.barrier(name + ".afterSnapshot");
        snapsTooEarly = machine.injects(Bug.SEQ_SNAP_TOO_EARLY);
    }

    public static int state(long number) {
        return (int) (number & STATE_MASK);
    }

    public static boolean inProgress(long number) {
        return state(number) != 0;
    }

    /** How many grace periods had ended. */
    public static long count(long number) {
        return number >> 2;
    }

    public static boolean reached(long number, long target) {
        return number - target >= 0;
    }

    public static boolean before(long number, long other) {
        return number - other < 0;
    }

    /** The number at which the grace period under way, or else the next, has ended. */
    public static long endOf(long number) {
        return (number | STATE_MASK) + 1;
    }

    /** The number at which a whole grace period, begun after {@code number}, has ended. */
    public static long targetAfter(long number) {
        return inProgress(number) ? endOf(number) + STEP : endOf(number);
    }

    /** Whether a grace period ended between {@code older} and {@code newer}. */
    public static boolean endedBetween(long older, long newer) {
        return before(older, newer & ~STATE_MASK);
    }

    /** Whether one began between them that is still under way. */
    public static boolean beganBetween(long older, long newer) {
        return inProgress(newer) && before(older, newer);
    }

    /** Whether the grace period that ends at {@code target} had begun by {@code number}. */
    public static boolean hasBegun(long number, long target) {
        return before(target - STEP, number);
    }

    public long current() {
        return number.readOnce();
    }

    public boolean inProgress() {
        return inProgress(current());
    }

    /** Without an access: for dumps. */
    public long peek() {
        return number.peek();
    }

    public void start() {
        number.writeOnce(number.readOnce() + 1);
        afterStart.full(); // The grace period's work follows its start. Pairs with the barrier before a snapshot.
    }

    public void setState(int state) {
        number.writeOnce((number.readOnce() & ~STATE_MASK) + state);
    }

    public void end() {
        beforeEnd.full(); // Its work precedes its end. Pairs with the barrier after a successful isDone.
        number.writeOnce(endOf(number.readOnce()));
    }

    /** The number at which a whole grace period, begun after now, will have ended. The caller orders what came before. */
    public long snapshot() {
        long now = current();
        long target = snapsTooEarly ? endOf(now) : targetAfter(now);
        afterSnapshot.full(); // Keeps the load out of what follows.
        return target;
    }

    public boolean isDone(long target) {
        return reached(current(), target);
    }
}

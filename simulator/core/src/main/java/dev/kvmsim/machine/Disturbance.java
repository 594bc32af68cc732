package dev.kvmsim.machine;

/**
 * What a strategy does to a CPU just before one of its accesses.
 *
 * @param nanos how long it lasts
 * @param passOver how many of the next visits to the same place the strategy need not hear of
 */
public record Disturbance(Kind kind, long nanos, int passOver) {
    /** The ways to open a window. */
    public enum Kind {
        NONE,
        /** The CPU stops, as when a hypervisor runs something else. */
        FREEZE,
        /** A device interrupt arrives, as soon as interrupts are on. */
        INTERRUPT,
        /** A device interrupt arrives and wakes a real-time task. */
        PREEMPT,
        /** The CPU stops, and a hotplug operation that is planned starts now. */
        HOTPLUG,
        /** The CPU stops, until another one makes an access that conflicts with the one that it is about to make. */
        WATCH
    }

    boolean stopsCpu() {
        return kind == Kind.FREEZE || kind == Kind.HOTPLUG || kind == Kind.WATCH;
    }

    public static Disturbance none(int passOver) {
        return new Disturbance(Kind.NONE, 0, passOver);
    }
}

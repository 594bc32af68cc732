package dev.kvmsim.kernel;

import dev.kvmsim.machine.Api;

/** The steps by which a CPU comes and goes, in their order. Everything else on the machine runs between them. */
@Api
public interface HotplugListener {
    /** On the task that brings the CPU up, before it has power. For the boot CPU this comes first of all. */
    @Api
    default void preparing(int cpu) {}

    /** On the new CPU, with interrupts off, before it counts as online. */
    @Api
    default void starting(int cpu) {}

    /** On the CPU itself, in the very step in which it starts or stops counting as online. This must make no access. */
    default void onlineChanged(int cpu, boolean online) {}

    /** Once, on the boot CPU with interrupts off: it is online, and no task has run yet. */
    default void booting() {}

    /** On the controlling task, once the CPU is online and before ordinary tasks go there. */
    default void online(int cpu) {}

    /** On the controlling task, once ordinary tasks have stopped going to the CPU. */
    default void goingDown(int cpu) {}

    /** On the outgoing CPU, no longer online, while every other CPU spins with interrupts off. */
    @Api
    default void dying(int cpu) {}

    /** On the outgoing CPU, with interrupts off for good: the last thing that it does. */
    @Api
    default void leaving(int cpu) {}

    /** On the controlling task, once the CPU has no power. */
    @Api
    default void dead(int cpu) {}
}

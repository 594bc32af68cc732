package dev.kvmsim.kernel;

import dev.kvmsim.machine.Api;

/** The points at which the kernel calls out to RCU and to the checkers. Interrupts are off unless a method says not. */
@Api
public interface KernelListener {
    /** {@code task} is entering the scheduler, which may or may not pick another. */
    @Api
    default void contextSwitch(Task task, boolean preempted) {}

    /** The scheduler has picked another task. This must make no access. */
    default void switched(Task previous, Task next) {}

    /** The running code has made a sleeping task runnable. Interrupts may be on. This must make no access. */
    default void woken(Task task) {}

    /** A scheduling-clock interrupt, which came in user mode if {@code user}. */
    @Api
    default void tick(boolean user) {}

    /** Whether this CPU must keep its tick, although it is idle or runs a single task. */
    default boolean needsTick() {
        return false;
    }

    @Api
    default void idleEnter() {}

    @Api
    default void idleExit() {}

    /**
     * Whether the idle task is to go round its loop for each interrupt, as Linux's does, and so take some of them between
     * {@link #idleExit} and {@link #idleEnter}.
     */
    default boolean followsEachIdleTurn() {
        return false;
    }

    default void userEnter() {}

    default void userExit() {}

    /** Before anything else in an interrupt. */
    @Api
    default void irqEnter() {}

    /** After everything else in an interrupt, its softirqs included. */
    @Api
    default void irqExit() {}

    /** ksoftirqd has run what was pending, and is in no handler. Interrupts are on. */
    default void betweenSoftirqs() {}

    /** An interrupt that the strategy raised, for a test to use as it likes. */
    default void deviceInterrupt() {}

    /** The task, with interrupts on, offered its CPU in a kernel that is not preemptible, and nothing wanted it. */
    default void reschedulePoint() {}

    /** The task is about to do something that can block. Interrupts should be on. */
    default void mightSleep() {}

    /** A task's own priority was changed. Interrupts are on. */
    default void priorityChanged(Task task) {}

    /** The task has begun to exit, and is about to leave the list of tasks. Interrupts are on. */
    default void exitBegins(Task task) {}

    /** The task has nothing left to do but its last context switch. Interrupts are on. */
    default void exitEnds(Task task) {}
}

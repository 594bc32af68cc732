package dev.kvmsim.kernel;

import dev.kvmsim.machine.Api;
import dev.kvmsim.machine.Fiber;
import org.jspecify.annotations.Nullable;

/** A thread of the guest. Its getters make no access; {@link Tasks#inspect} is the racy look at another task. */
@Api
public final class Task {
    /** The priority of every task in the fair class. Real-time tasks have 1 to 99. */
    public static final int FAIR = 0;

    static final int STOPPER = 100;

    /** Who has lent a task a higher priority than its own. */
    public enum Lender {
        RT_MUTEX,
        RCU_BOOST
    }

    enum State {
        RUNNABLE,
        SLEEPING,
        DEAD
    }

    private final int pid;
    private String name;
    final Fiber fiber;
    final Timer alarm;
    final Completion exited;

    State state = State.SLEEPING;

    /** Whether it is running or waiting to. A task that is about to sleep is SLEEPING and still on its run queue. */
    boolean onRunQueue;

    KernelCpu cpu;
    CpuMask affinity = CpuMask.ALL;

    /** Whether it serves one CPU, and so may run there while that CPU is on its way in or out. */
    boolean pinned;

    int ownPriority = FAIR;
    final int[] loans = new int[Lender.values().length];
    int priority = FAIR;
    int weight = RunQueue.weight(0);

    /** Its weighted running time: on a run queue absolute, and off one relative to the queue that it left. */
    long virtualNanos;

    long leftQueueAt;
    long voluntarySwitches;
    long involuntarySwitches;
    boolean inUserMode;
    boolean stopRequested;

    @Nullable
    Runnable exitWork;

    @Nullable
    Object[] locals = new Object[4];

    Task(Kernel kernel, int pid, String name, KernelCpu cpu, Runnable body) {
        this.pid = pid;
        this.name = name;
        this.cpu = cpu;
        fiber = new Fiber(
                name.indexOf('/') < 0 ? name : name.substring(0, name.indexOf('/')), () -> kernel.guard(body));
        alarm = new Timer(kernel, true, () -> kernel.scheduler().wake(this));
        exited = new Completion(kernel, "task.exited");
    }

    public int pid() {
        return pid;
    }

    public String name() {
        return name;
    }

    public void rename(String newName) {
        name = newName;
    }

    /** The CPU that it is on, or last ran on. */
    public int cpu() {
        return cpu.id;
    }

    public boolean isIdle() {
        return pid == 0;
    }

    public boolean isRunning() {
        return cpu.current == this;
    }

    public boolean isOnRunQueue() {
        return onRunQueue;
    }

    public boolean isDead() {
        return state == State.DEAD;
    }

    public boolean isInUserMode() {
        return inUserMode;
    }

    /** The priority that it runs at, loans included. */
    public int priority() {
        return priority;
    }

    public int ownPriority() {
        return ownPriority;
    }

    /** How often it has left a CPU in order to sleep. */
    public long voluntarySwitches() {
        return voluntarySwitches;
    }

    public long involuntarySwitches() {
        return involuntarySwitches;
    }

    @Override
    public String toString() {
        return name + "/" + pid;
    }
}

package dev.kvmsim.kernel;

/** A task that has not run yet. Setting it up makes no access, so constructors may do it. */
public final class NewTask {
    private final Kernel kernel;
    private final Task task;

    NewTask(Kernel kernel, Task task) {
        this.kernel = kernel;
        this.task = task;
    }

    /** Puts it in the real-time class, unless {@code priority} is {@link Task#FAIR}. */
    public NewTask fifo(int priority) {
        task.ownPriority = priority;
        task.priority = priority;
        return this;
    }

    public NewTask nice(int nice) {
        task.weight = RunQueue.weight(nice);
        return this;
    }

    /** Keeps it on these CPUs, as long as one of them is online. */
    public NewTask on(CpuMask cpus) {
        task.affinity = cpus;
        return this;
    }

    /** Has it serve one CPU, where it runs even while that CPU is on its way in or out. */
    public NewTask pinTo(int cpu) {
        task.pinned = true;
        return on(CpuMask.only(cpu));
    }

    /** Leaves it asleep: it starts when it is first woken. */
    public Task asleep() {
        return task;
    }

    /** Starts it now, or during boot if the machine is not yet running. */
    public Task start() {
        kernel.whenRunning(() -> kernel.scheduler().wake(task));
        return task;
    }
}

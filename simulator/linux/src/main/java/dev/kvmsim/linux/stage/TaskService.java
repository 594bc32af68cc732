package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.memory.Import;
import dev.kvmsim.linux.memory.LinearMemory;

/** The birth and death of tasks whose body is C, and the way from a CPU to its tasks. */
@SuppressWarnings("DoNotCallSuggester") // Some imports never return, and the C must call them.
public final class TaskService {
    /** Unwinds a task's C, as {@code do_exit()} never returns. */
    private static final class Exit extends RuntimeException {
        private static final long serialVersionUID = 1;

        Exit() {
            super("do_exit() in a task that C did not start");
        }
    }

    private final Kernel kernel;
    private final LinearMemory memory;
    private final Threads threads;
    private final Entry main;

    TaskService(Kernel kernel, LinearMemory memory, Threads threads) {
        this.kernel = kernel;
        this.memory = memory;
        this.threads = threads;
        main = threads.entry("sim_task_main");
    }

    /** The task starts when it is first woken. */
    @Import("sim_task_create")
    public int create(int name) {
        return threads.addressOf(
                kernel.tasks().create(memory.string(name), this::run).asleep());
    }

    private void run() {
        try {
            threads.call(main);
        } catch (Exit expected) {
            // The kernel now takes it through its exit, as it does a task that returns.
        }
    }

    @Import("sim_task_exit")
    public void exit() {
        throw new Exit();
    }

    @Import("sim_task_rename")
    public void rename(int task, int name) {
        threads.taskAt(task).rename(memory.string(name));
    }

    @Import("sim_task_forget")
    public void forget(int task) {
        threads.forget(task);
    }

    @Import("sim_idle_task")
    public int idleTask(int cpu) {
        return threads.addressOf(kernel.idleTask(Cpus.checked(kernel, cpu)));
    }

    @Import("sim_running_task")
    public int runningTask(int cpu) {
        return threads.addressOf(kernel.currentOn(Cpus.checked(kernel, cpu)));
    }

    @Import("sim_ksoftirqd")
    public int ksoftirqd(int cpu) {
        return threads.addressOf(kernel.softirqs().threads().thread(cpu));
    }
}

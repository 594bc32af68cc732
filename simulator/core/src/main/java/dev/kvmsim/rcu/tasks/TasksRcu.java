package dev.kvmsim.rcu.tasks;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelListener;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.TaskLocal;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.SystemRcu;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;

/**
 * Tasks RCU. Readers are not marked: all code between two voluntary context switches is one. A grace period notes each
 * task that is running or preempted, and waits until it has slept, yielded or been in user mode.
 */
public final class TasksRcu extends ThreadedFlavour {
    private static final class TaskState {
        /** Set by the grace period, and cleared by the task at a quiescent state. */
        private final Cell holdout;

        /** The grace period's: the task's voluntary switches when it became a holdout. */
        private long switchesAtScan;

        /** The task's: which list of exiting tasks it is on. */
        private int exitList;

        TaskState(Machine machine, Task task) {
            holdout = machine.cell("tasks.holdout", task.pid(), 0);
        }
    }

    private final Kernel kernel;
    private final SystemRcu system;
    private final TaskLocal<TaskState> states;
    private final TaskLists exiting;
    private final Progress progress;
    private final Holdouts holdouts;
    private final GracePeriodThread thread;
    private final boolean seesUserMode;
    private final boolean missesExiting;
    private final boolean preemptionIsQuiescent;
    private final Mark scanned;
    private final Mark foundExiting;

    public TasksRcu(Kernel kernel, SystemRcu system) {
        this.kernel = kernel;
        this.system = system;
        Machine machine = kernel.machine();
        Variant variant = new Variant(
                "tasks",
                "rcu_tasks",
                "RCU Tasks",
                Variant.USUAL_PAUSE_JIFFIES,
                kernel.settings().get(TasksParams.LAZY_TIME));
        states = kernel.taskLocal(task -> new TaskState(machine, task));
        exiting = new TaskLists(kernel, "tasks.exiting");
        progress = new Progress(kernel);
        holdouts = new Holdouts(kernel, variant, progress);
        thread = new GracePeriodThread(kernel, variant, system, progress, this::gracePeriod);
        seesUserMode = kernel.settings().get(KernelParams.NO_HZ_FULL);
        missesExiting = machine.injects(Bug.TASKS_MISSES_EXITING);
        preemptionIsQuiescent = machine.injects(Bug.TASKS_PREEMPT_IS_QS);
        scanned = machine.moment("tasks: task list scan");
        foundExiting = machine.mark("tasks: holdout found only on an exit list");
        kernel.listen(new Hooks());
    }

    private final class Hooks implements KernelListener {
        @Override
        public void contextSwitch(Task task, boolean preempted) {
            if (!preempted || preemptionIsQuiescent) {
                noteQuiescentState(task);
            }
        }

        @Override
        public void tick(boolean user) {
            if (user) {
                noteQuiescentState(kernel.current());
            }
        }

        @Override
        public void exitBegins(Task task) {
            states.of(task).exitList = exiting.add(task);
        }

        @Override
        public void exitEnds(Task task) {
            exiting.remove(task, states.of(task).exitList);
        }

        private void noteQuiescentState(Task task) {
            Cell holdout = states.of(task).holdout;
            if (!task.isIdle() && holdout.isSetOnce()) {
                holdout.writeOnce(false);
            }
        }
    }

    private void gracePeriod() {
        // The scheduler runs with interrupts off, so this waits out each context switch that is half done. It also
        // waits for readers in interrupts of idle CPUs, whose tasks are not scanned.
        progress.enter(Progress.Step.PRE_WAIT_GP);
        system.synchronize();

        progress.enter(Progress.Step.SCAN_TASKLIST);
        scanned.hit();
        kernel.tasks().snapshot().forEach(this::holdIfRunnable);

        // A task joins an exit list before it leaves the task list, so looking in this order misses none.
        progress.enter(Progress.Step.POST_SCAN_TASKLIST);
        if (!missesExiting) {
            exiting.forEach(task -> {
                if (!holdouts.contains(task) && holdIfRunnable(task)) {
                    foundExiting.hit();
                }
            });
        }

        holdouts.await(() -> holdouts.release(this::hasBeenQuiescent), this::describe);

        // The looks at other tasks were unordered. This orders their readers before whatever follows.
        progress.enter(Progress.Step.POST_GP);
        system.synchronize();
    }

    private boolean holdIfRunnable(Task task) {
        if (task == kernel.current() || !look(task).isOnRunQueue()) {
            return false;
        }
        TaskState state = states.of(task);
        state.switchesAtScan = look(task).voluntarySwitches();
        state.holdout.writeOnce(true);
        holdouts.add(task);
        return true;
    }

    private boolean hasBeenQuiescent(Task task) {
        TaskState state = states.of(task);
        boolean quiescent = !state.holdout.isSetOnce()
                || look(task).voluntarySwitches() != state.switchesAtScan
                || !look(task).isOnRunQueue()
                || (seesUserMode && look(task).isInUserMode());
        if (quiescent) {
            state.holdout.writeOnce(false);
        }
        return quiescent;
    }

    private Task look(Task task) {
        return kernel.tasks().inspect(task);
    }

    private String describe(Task task) {
        TaskState state = states.of(task);
        return String.format(
                Locale.ROOT,
                "%016x: .%c nvcsw: %d/%d holdout: %d idle_cpu: %d/%d",
                task.pid(),
                kernel.tick().nohzFull().contains(task.cpu()) ? 'N' : '.',
                state.switchesAtScan,
                task.voluntarySwitches(),
                state.holdout.peek(),
                seesUserMode && task.isInUserMode() ? task.cpu() : -1,
                task.cpu());
    }

    @Override
    public Set<Trait> traits() {
        return EnumSet.of(Trait.IRQ_READERS, Trait.NEEDS_VOLUNTARY_SWITCHES);
    }

    @Override
    public int readLock() {
        return 0;
    }

    @Override
    public void readUnlock(int token) {}

    @Override
    GracePeriodThread thread() {
        return thread;
    }

    /** As rcutorture does, this waits for the system's RCU at the same time. */
    @Override
    public void synchronizeExpedited() {
        Callback.awaitThrough(kernel, callback -> {
            system.call(callback);
            synchronize();
        });
    }

    @Override
    public void dumpState() {
        thread.dumpState("");
    }
}

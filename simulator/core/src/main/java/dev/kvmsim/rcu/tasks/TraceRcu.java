package dev.kvmsim.rcu.tasks;

import dev.kvmsim.kernel.HotplugLock;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelListener;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.TaskLocal;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.SystemRcu;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tasks Trace RCU. Readers may sleep, and only count their own depth. A grace period checks the tasks that are on a
 * CPU and those that were switched out inside a reader, and has each one that is reading report when it leaves.
 * It follows CPUs in and out of idle from the start, so make it before boot.
 */
public final class TraceRcu extends ThreadedFlavour {
    private static final long QUICK_PAUSE_JIFFIES = Nanos.HZ / 200;

    private final Kernel kernel;
    private final SystemRcu system;
    private final TaskLists blocked;
    private final TaskLocal<TraceReader> readers;
    private final @Nullable QuietCpus quietCpus;
    private final Progress progress;
    private final Holdouts holdouts;
    private final TraceInspector inspector;
    private final GracePeriodThread thread;
    private final Barrier beforeSnapshot;
    private final Barrier afterHoldouts;
    private final Mark readerBlocked;
    private final Mark scanned;

    public TraceRcu(Kernel kernel, SystemRcu system) {
        this.kernel = kernel;
        this.system = system;
        Machine machine = kernel.machine();
        boolean readersHaveBarriers = kernel.settings().get(TasksParams.TRACE_READ_MB);
        Variant variant = new Variant(
                "trace",
                "rcu_tasks_trace",
                "RCU Tasks Trace",
                readersHaveBarriers ? Variant.USUAL_PAUSE_JIFFIES : QUICK_PAUSE_JIFFIES,
                kernel.settings().get(TasksParams.TRACE_LAZY_TIME));
        blocked = new TaskLists(kernel, "trace.blocked");
        readers = kernel.taskLocal(task -> new TraceReader(machine, task, blocked));
        quietCpus = readersHaveBarriers ? new QuietCpus(kernel) : null;
        progress = new Progress(kernel);
        holdouts = new Holdouts(kernel, variant, progress);
        inspector = new TraceInspector(kernel, progress, quietCpus);
        thread = new GracePeriodThread(kernel, variant, system, progress, this::gracePeriod);
        beforeSnapshot = machine.barrier("trace.beforeSnapshot");
        afterHoldouts = machine.barrier("trace.afterHoldouts");
        readerBlocked = machine.mark("trace: reader switched out");
        scanned = machine.moment("trace: holdout scan");
        kernel.listen(new Hooks());
        if (quietCpus != null) {
            kernel.listen(quietCpus);
        }
    }

    private final class Hooks implements KernelListener {
        @Override
        public void contextSwitch(Task task, boolean preempted) {
            if (readers.of(task).listIfReading()) {
                readerBlocked.hit();
            }
        }

        @Override
        public void exitEnds(Task task) {
            TraceReader reader = readers.of(task);
            while (kernel.console().warnIf(reader.depth() > 0, "task exits inside a Tasks Trace reader")) {
                reader.leave();
            }
        }
    }

    private void gracePeriod() {
        HotplugLock cpus = kernel.hotplug().lock();
        progress.enter(Progress.Step.PRE_WAIT_GP);
        cpus.readLock();
        // A reader joins a blocked list before it leaves its CPU, so looking in this order misses none.
        holdRunningTasks();
        blocked.forEach(task -> {
            if (hold(task)) {
                inspector.check(task, readers.of(task));
            }
        });
        cpus.readUnlock();

        // Linux waits here for tasks far into their exit, and its users rely on this flavour implying the system's.
        progress.enter(Progress.Step.POST_SCAN_TASKLIST);
        system.synchronize();

        holdouts.await(
                () -> {
                    cpus.readLock();
                    scanned.hit();
                    holdouts.release(this::isClear);
                    cpus.readUnlock();
                },
                task -> readers.of(task).describe(kernel));

        progress.enter(Progress.Step.POST_GP);
        afterHoldouts.full(); // What follows comes after each reader. Pairs with the ordering of its verdict.
    }

    private void holdRunningTasks() {
        for (int cpu = 0; cpu < kernel.possibleCpus(); cpu++) {
            if (kernel.hotplug().isOnline(cpu)) {
                beforeSnapshot.full(); // A task that gets the CPU later sees the start. Pairs with the scheduler's.
                hold(kernel.currentOn(cpu));
            }
        }
    }

    private boolean hold(Task task) {
        if (task == kernel.current() || holdouts.contains(task)) {
            return false;
        }
        readers.of(task).forgetVerdict();
        holdouts.add(task);
        return true;
    }

    private boolean isClear(Task task) {
        TraceReader reader = readers.of(task);
        if (reader.needsCheck()) {
            inspector.check(task, reader);
        }
        return reader.isClear();
    }

    @Override
    public Set<Trait> traits() {
        return EnumSet.of(Trait.IRQ_READERS, Trait.SLEEPING_READERS);
    }

    @Override
    public int readLock() {
        readers.current().enter();
        if (quietCpus != null) {
            quietCpus.orderReader();
        }
        return 0;
    }

    @Override
    public void readUnlock(int token) {
        if (quietCpus != null) {
            quietCpus.orderReader();
        }
        readers.current().leave();
    }

    @Override
    GracePeriodThread thread() {
        return thread;
    }

    @Override
    public void dumpState() {
        thread.dumpState("N" + holdouts.size() + " " + inspector.figures());
    }
}

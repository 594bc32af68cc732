package dev.kvmsim.rcu.tree;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelListener;
import dev.kvmsim.kernel.PerCpu;
import dev.kvmsim.kernel.PerCpuThreads;
import dev.kvmsim.kernel.Softirqs;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import org.jspecify.annotations.Nullable;

/** Tree RCU's hooks into the kernel, and the work that a tick hands to the RCU softirq or the rcuc kthread. */
final class Core implements KernelListener {
    /** After this long a nohz_full CPU helps the grace period even while it is idle or in user mode. */
    private static final long TICKLESS_PATIENCE_NANOS = Nanos.SECOND;

    private final TreeState tree;
    private final Dynticks dynticks;
    private final Requests requests;
    private final QuiescentStates quiescence;
    private final Readers readers;
    private final Forcing forcing;
    private final Callbacks callbacks;
    private final Stalls stalls;
    private final Kernel kernel;
    private final CpuMask nohzFull;
    private final long busyPatienceNanos;
    private final PerCpu<Cell> hasWork;
    private final @Nullable PerCpuThreads rcuc;

    Core(
            TreeState tree,
            Dynticks dynticks,
            Requests requests,
            QuiescentStates quiescence,
            Readers readers,
            Forcing forcing,
            Callbacks callbacks,
            Stalls stalls) {
        this.tree = tree;
        this.dynticks = dynticks;
        this.requests = requests;
        this.quiescence = quiescence;
        this.readers = readers;
        this.forcing = forcing;
        this.callbacks = callbacks;
        this.stalls = stalls;
        kernel = tree.kernel;
        nohzFull = kernel.tick().nohzFull();
        busyPatienceNanos = Math.min(tree.settings.get(TreeParams.NOHZ_PATIENCE), TICKLESS_PATIENCE_NANOS);
        hasWork = kernel.perCpu(cpu -> tree.machine.cell("rcuc.hasWork", cpu, 0));
        rcuc = tree.settings.get(TreeParams.USE_SOFTIRQ)
                ? null
                : new PerCpuThreads(
                        kernel,
                        "rcuc",
                        tree.kthreadPriority,
                        () -> hasWork.local().isSetOnce(),
                        this::runInThread);
        if (rcuc == null) { // Otherwise a spurious softirq could overtake a batch that rcuc is in the middle of.
            kernel.softirqs().open(Softirqs.Kind.RCU, this::run);
        }
    }

    @Override
    public void contextSwitch(Task task, boolean preempted) {
        readers.contextSwitch(tree.cpus.local(), preempted);
    }

    @Override
    public void reschedulePoint() {
        readers.reschedulePoint();
    }

    @Override
    public void tick(boolean user) {
        CpuData data = tree.cpus.local();
        data.ticksThisGracePeriod++;
        boolean quiet = user || kernel.interrupts().cameFromIdle();
        if (data.urgent.isSetOnce()) {
            if (!quiet) {
                tree.reschedule();
            }
            data.urgent.writeOnce(false);
        }
        readers.tick(data, quiet);
        stalls.check(data);
        if (!isSpared(data, quiet) && hasSomethingToDo(data)) {
            invoke(data);
        }
    }

    /** A nohz_full CPU is left to its work while the grace period is young, as the scans may soon find it quiescent. */
    private boolean isSpared(CpuData data, boolean quiet) {
        if (!nohzFull.contains(data.cpu) || !data.offloaded.isSetOnce()) {
            return false;
        }
        return tree.sequence.inProgress()
                ? tree.gracePeriodAge() < (quiet ? TICKLESS_PATIENCE_NANOS : busyPatienceNanos)
                : quiet;
    }

    private boolean hasSomethingToDo(CpuData data) {
        if (data.sequence.read() != data.leaf.sequence.readOnce()
                || (data.owesReport.isSetOnce() && !data.awaitsQuiescence.isSetOnce())) {
            return true;
        }
        return hasOwnCallbacks(data)
                && (data.callbacks.hasReady() || (data.callbacks.hasUnassigned() && !tree.sequence.inProgress()));
    }

    private static boolean hasOwnCallbacks(CpuData data) {
        return data.callbacks.length() != 0 && !data.offloaded.isSetOnce();
    }

    @Override
    public boolean needsTick() {
        return hasOwnCallbacks(tree.cpus.local());
    }

    private void invoke(CpuData data) {
        if (rcuc == null) {
            kernel.softirqs().raise(Softirqs.Kind.RCU);
        } else {
            hasWork.of(data.cpu).writeOnce(true);
            rcuc.wake(data.cpu);
        }
    }

    private void runInThread() {
        kernel.preemption().disableBh();
        hasWork.local().writeOnce(false);
        run();
        kernel.preemption().enableBh();
    }

    private void run() {
        Machine machine = tree.machine;
        CpuData data = tree.cpus.local();
        quiescence.check(data);
        if (!hasOwnCallbacks(data)) {
            return;
        }
        machine.disableIrqs();
        if (data.callbacks.hasUnassigned() && !tree.sequence.inProgress()) {
            requests.accelerateUnlocked(data);
        }
        boolean ready = data.callbacks.hasReady();
        machine.enableIrqs();
        if (ready) {
            callbacks.runBatch(data);
            machine.disableIrqs();
            if (data.callbacks.hasReady()) {
                invoke(data);
            }
            machine.enableIrqs();
        }
    }

    @Override
    public void idleEnter() {
        readers.finishDeferred();
        dynticks.stopWatching();
    }

    @Override
    public void idleExit() {
        dynticks.startWatching();
    }

    @Override
    public void userEnter() {
        if (nohzFull.contains(tree.machine.cpu())) {
            idleEnter();
        }
    }

    @Override
    public void userExit() {
        if (nohzFull.contains(tree.machine.cpu())) {
            idleExit();
        }
    }

    @Override
    public void irqEnter() {
        if (!dynticks.startWatching()) {
            forcing.restoreTickIfUrgent(tree.cpus.local());
        }
    }

    @Override
    public void irqExit() {
        dynticks.stopWatching();
    }
}

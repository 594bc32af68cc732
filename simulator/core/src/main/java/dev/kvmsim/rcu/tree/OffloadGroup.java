package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.Timer;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.locks.SpinLock;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Sequence;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An rcuog kthread. It gets grace periods for a few offloaded CPUs, and wakes their kthreads when those have ended. */
final class OffloadGroup {
    /** A grace period to wait for, and the leaf at which to watch for its end. */
    private record Goal(Node leaf, long target) {}

    private final TreeState tree;
    private final Requests requests;
    private final Machine machine;
    private final List<OffloadedCpu> members;
    private final Task task;
    private final WaitQueue idle;
    private final Timer timer;

    /** Protects {@link #asleep} and {@link #timerAt}. */
    private final SpinLock lock;

    /** Set from before a pass over the members until something new needs another. */
    private final Cell asleep;

    /** When the timer will wake the thread, or never. */
    private final Cell timerAt;

    private final Mark timerCancelled;
    private final Mark flushedWhenDue;
    private final boolean forgetsCancelling;

    OffloadGroup(TreeState tree, Requests requests, Consumer<CpuData> runBatch, int firstCpu, int endCpu) {
        this.tree = tree;
        this.requests = requests;
        machine = tree.machine;
        Kernel kernel = tree.kernel;
        idle = new WaitQueue(kernel);
        timer = kernel.timers().timer(() -> wake(true));
        lock = new SpinLock(kernel, "offloadGroup.lock", firstCpu);
        asleep = machine.cell("offloadGroup.asleep", firstCpu, 1);
        timerAt = machine.cell("offloadGroup.timerAt", firstCpu, Nanos.NEVER);
        timerCancelled = machine.mark("offload: direct wake-up overtook a deferred one");
        flushedWhenDue = machine.mark("offload: bypass flushed by age or size");
        forgetsCancelling = machine.injects(Bug.NOCB_TIMER_FLAG_STALE);
        task = kernel.tasks()
                .create("rcuog/" + firstCpu, this::run)
                .fifo(tree.kthreadPriority)
                .on(tree.housekeeping)
                .start();
        members = IntStream.range(firstCpu, endCpu)
                .mapToObj(cpu -> new OffloadedCpu(tree, runBatch, tree.cpus.of(cpu), this))
                .toList();
    }

    List<OffloadedCpu> members() {
        return members;
    }

    void wake() {
        wake(false);
    }

    private void wake(boolean byTimer) {
        boolean irqsWereOff = lock.lockIrqSave();
        if (timerAt.read() != Nanos.NEVER) {
            if (timer.cancel()) {
                timerCancelled.hit();
            }
            if (byTimer || !forgetsCancelling) {
                timerAt.write(Nanos.NEVER);
            }
        }
        boolean wasAsleep = asleep.isSet();
        asleep.writeOnce(false);
        lock.unlockIrqRestore(irqsWereOff);
        if (wasAsleep) {
            tree.kernel.scheduler().wake(task); // It sleeps on one of several queues.
        }
    }

    /** Has the timer wake the thread at {@code time}, unless it is already set to do so sooner. */
    void wakeAt(long time) {
        boolean irqsWereOff = lock.lockIrqSave();
        if (time < timerAt.read()) {
            timerAt.write(time);
            timer.start(Math.max(1, time - machine.now()));
        }
        lock.unlockIrqRestore(irqsWereOff);
    }

    private void run() {
        while (true) {
            Goal goal = null;
            for (OffloadedCpu member : members) {
                Goal own = serve(member);
                if (own != null && (goal == null || Sequence.before(own.target, goal.target))) {
                    goal = own;
                }
            }
            sleep(goal);
            boolean irqsWereOff = lock.lockIrqSave();
            asleep.writeOnce(true);
            lock.unlockIrqRestore(irqsWereOff);
        }
    }

    private void sleep(@Nullable Goal goal) {
        if (goal == null) {
            idle.await(() -> !asleep.isSetOnce());
        } else {
            goal.leaf.endOf(goal.target).await(() -> hasEnded(goal) || !asleep.isSetOnce());
        }
    }

    private static boolean hasEnded(Goal goal) {
        return Sequence.reached(goal.leaf.sequence.readOnce(), goal.target);
    }

    /** Moves one CPU's callbacks along, and returns what they wait for next. */
    private @Nullable Goal serve(OffloadedCpu member) {
        CpuData data = member.data;
        if (data.callbacks.length() == 0) {
            return null; // Whoever makes it longer wakes this thread after that, through the group's lock.
        }
        boolean irqsWereOff = member.lock.lockIrqSave();
        if (!data.offloaded.isSet()) {
            member.lock.unlockIrqRestore(irqsWereOff);
            return null;
        }
        long flushAt = member.bypass.flushAt();
        if (flushAt <= machine.now()) {
            flushedWhenDue.hit();
            member.bypass.flush();
            flushAt = Nanos.NEVER;
        }
        Goal goal = goalOf(data);
        boolean wakeTree = false;
        if (data.callbacks.hasUnassigned() || (goal != null && hasEnded(goal))) {
            data.leaf.lock();
            wakeTree = requests.advance(data);
            data.leaf.unlock();
            goal = goalOf(data);
        }
        boolean wakeMember = member.claimThread();
        member.lock.unlockIrqRestore(irqsWereOff);

        if (wakeMember) {
            member.wakeThread();
        }
        requests.wakeIf(wakeTree);
        if (flushAt != Nanos.NEVER) {
            wakeAt(flushAt);
        }
        return goal;
    }

    private static @Nullable Goal goalOf(CpuData data) {
        OptionalLong target = data.callbacks.nextTarget();
        return target.isPresent() ? new Goal(data.leaf, target.getAsLong()) : null;
    }
}

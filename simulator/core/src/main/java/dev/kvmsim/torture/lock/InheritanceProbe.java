package dev.kvmsim.torture.lock;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.torture.Oracle;
import dev.kvmsim.torture.Testbed;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Builds a random forest of tasks that hold some locks and wait for another, and takes it down again, one unlock or
 * change of priority at a time. Whenever all of them sleep, each must run at exactly the highest priority among itself
 * and the tasks that wait for it, and none may wait for a free lock.
 */
final class InheritanceProbe {
    static final int LOCKS = 5;

    private static final int MOST_TASKS = 8;
    private static final int HIGHEST_PRIORITY = 50;
    private static final long LOOK_NANOS = 100 * Nanos.MICROSECOND;

    private final class Member {
        private final List<CheckedLock> held;
        private final Task task;
        private @Nullable CheckedLock wanted;
        private boolean mustUnlock;

        Member(List<CheckedLock> held, @Nullable CheckedLock wanted) {
            this.held = new ArrayList<>(held);
            this.wanted = wanted;
            task = kernel.tasks()
                    .create("lock_torture_heir", this::run)
                    .fifo(anyPriority())
                    .asleep();
        }

        private void run() {
            held.forEach(lock -> lock.lock(true));
            CheckedLock last = wanted;
            if (last != null) {
                last.lock(true);
                held.add(last);
                wanted = null;
            }
            while (!held.isEmpty()) {
                orders.await(() -> mustUnlock);
                mustUnlock = false;
                held.remove(machine.draw(held.size())).unlock(true);
            }
            oracle.checkUnboosted();
        }

        boolean isDone() {
            return wanted == null && held.isEmpty();
        }

        boolean waitsForFreeLock() {
            return wanted != null && members.stream().noneMatch(other -> other.held.contains(wanted));
        }

        int priorityDue() {
            return members.stream()
                    .filter(other -> other.wanted != null && held.contains(other.wanted))
                    .mapToInt(Member::priorityDue)
                    .reduce(task.ownPriority(), Math::max);
        }
    }

    private final Kernel kernel;
    private final Machine machine;
    private final Oracle oracle;
    private final List<CheckedLock> locks;
    private final WaitQueue orders;
    private final Mark checked;
    private final List<Member> members = new ArrayList<>();

    InheritanceProbe(Testbed testbed, List<CheckedLock> locks) {
        this.locks = locks;
        kernel = testbed.kernel();
        machine = kernel.machine();
        oracle = testbed.oracle();
        orders = new WaitQueue(kernel);
        checked = machine.mark("locktorture: a forest of loans was checked");
    }

    void runOnce() {
        int taken = 0;
        for (int left = 2 + machine.draw(MOST_TASKS - 1); left > 0; left--) {
            // Each takes its locks from the last to the first, so they have one order.
            int own = Math.min(taken == 0 ? 1 + machine.draw(2) : machine.draw(3), locks.size() - taken);
            boolean waits = taken > 0 && (own == 0 || !machine.oneIn(4));
            Member member = new Member(
                    locks.subList(taken, taken + own).reversed(), waits ? locks.get(machine.draw(taken)) : null);
            taken += own;
            members.add(member);
            kernel.scheduler().wake(member.task);
            checkAtRest();
        }
        while (changeOne()) {
            checkAtRest();
        }
        members.forEach(member -> kernel.tasks().join(member.task));
        members.clear();
    }

    private int anyPriority() {
        return machine.oneIn(4) ? Task.FAIR : 1 + machine.draw(HIGHEST_PRIORITY);
    }

    /** Returns false if no task is left. */
    private boolean changeOne() {
        List<Member> left = members.stream().filter(member -> !member.isDone()).toList();
        if (left.isEmpty()) {
            return false;
        }
        Member member = left.get(machine.draw(left.size()));
        if (member.wanted == null && machine.oneIn(2)) {
            member.mustUnlock = true;
            orders.wakeAll();
        } else {
            kernel.scheduler().setPriority(member.task, anyPriority());
        }
        return true;
    }

    private void checkAtRest() {
        while (members.stream().anyMatch(member -> member.task.isOnRunQueue())) {
            kernel.tasks().sleep(LOOK_NANOS);
        }
        checked.hit();
        members.stream().filter(Member::waitsForFreeLock).findFirst().ifPresent(this::reportStranded);
        members.stream()
                .filter(member -> !member.isDone() && member.task.priority() != member.priorityDue())
                .findFirst()
                .ifPresent(this::report);
    }

    private void reportStranded(Member member) {
        oracle.report("hang", "a task sleeps on a lock that nobody holds", member.task + " was not woken");
    }

    private void report(Member member) {
        oracle.report(
                "priority-inversion",
                "a lock's holder does not run at the priority of its highest waiter",
                member.task + " runs at " + member.task.priority() + " and holds "
                        + member.held.stream().map(lock -> lock.name).toList(),
                "the highest priority among it and its waiters is " + member.priorityDue());
    }
}

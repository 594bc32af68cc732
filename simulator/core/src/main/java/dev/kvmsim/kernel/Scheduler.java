package dev.kvmsim.kernel;

import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Site;
import java.util.Arrays;
import java.util.function.BooleanSupplier;

/**
 * Runs tasks on CPUs. The scheduler is not under test: each of its operations is one indivisible step, with the
 * ordering that Linux documents for it.
 */
public final class Scheduler {
    private static final long SLICE_NANOS = 3 * Nanos.MILLISECOND;
    private static final long WAKEUP_MARGIN_NANOS = Nanos.MILLISECOND;
    private static final int TICKS_BETWEEN_BALANCES = 4;

    private final Kernel kernel;
    private final Machine machine;
    private final Placement placement;
    private final Barrier beforeSwitch;
    private final Barrier beforeWake;
    private final Barrier afterSleepState;
    private final Site adjust;
    private final Mark migrated;

    Scheduler(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
        placement = new Placement(machine, Arrays.copyOf(kernel.cpus, kernel.presentCpus()));
        beforeSwitch = machine.barrier("scheduler.beforeSwitch");
        beforeWake = machine.barrier("scheduler.beforeWake");
        afterSleepState = machine.barrier("scheduler.afterSleepState");
        adjust = machine.site("scheduler.adjust");
        migrated = machine.mark("scheduler: task migrated");
    }

    /** Says that the task means to sleep. It then tests its condition and calls {@link #schedule}. */
    public void prepareToSleep() {
        afterSleepState.full(); // Keeps the test of the condition after the state. Pairs with beforeWake.
        kernel.current().state = Task.State.SLEEPING;
    }

    /** Takes back {@link #prepareToSleep}. */
    public void stayAwake() {
        kernel.current().state = Task.State.RUNNABLE;
    }

    /** Gives up the CPU: until woken if the task has prepared to sleep, and otherwise to any task that outranks it. */
    public void schedule() {
        if (kernel.preemption().isAtomic()) {
            kernel.console().bug("scheduling while atomic: " + kernel.current());
        }
        reschedule(false);
        kernel.preemption().preemptIfDue();
    }

    void reschedule(boolean preempted) {
        boolean irqsWereOff = machine.saveIrqs();
        KernelCpu cpu = kernel.local();
        Task previous = cpu.current;
        for (KernelListener listener : kernel.listeners) {
            listener.contextSwitch(previous, preempted);
        }
        beforeSwitch.full(); // The task's next CPU, and this CPU's next task, see all that came before.

        long now = machine.now();
        charge(cpu, now);
        boolean sleeps = !preempted && previous.state != Task.State.RUNNABLE;
        if (sleeps) {
            previous.onRunQueue = false;
            cpu.queue.leave(previous, now);
        } else if (previous != cpu.idle) {
            cpu.queue.putBack(previous, preempted);
            if (!placement.mayRunOn(previous, cpu)) {
                move(previous, placement.choose(previous));
            }
        }
        Task next = pick(cpu);
        cpu.needsResched = false;
        if (next != previous) {
            if (sleeps) {
                previous.voluntarySwitches++;
            } else {
                previous.involuntarySwitches++;
            }
            switchTo(cpu, previous, next, now);
        }
        machine.restoreIrqs(irqsWereOff);
    }

    private Task pick(KernelCpu cpu) {
        Task stolen = cpu.queue.isEmpty() && cpu.active ? placement.findWork(cpu) : null;
        if (stolen != null) {
            move(stolen, cpu);
        }
        return cpu.queue.isEmpty() ? cpu.idle : cpu.queue.takeBest();
    }

    private void switchTo(KernelCpu cpu, Task previous, Task next, long now) {
        cpu.current = next;
        cpu.switchedInAt = now;
        if (previous.onRunQueue && previous.cpu == cpu && previous.priority > Task.FAIR) {
            rebalance(previous); // A real-time task does not wait while a lesser one runs elsewhere.
        }
        for (KernelListener listener : kernel.listeners) {
            listener.switched(previous, next);
        }
        machine.switchTo(next.fiber);
    }

    /** Makes a task runnable. Returns false if it already was. */
    public boolean wake(Task task) {
        beforeWake.full(); // Keeps the waker's store of the condition before this test. Pairs with afterSleepState.
        return makeRunnable(task);
    }

    /** Wakes a task if {@code claim} agrees, all in one step, and returns what it said. It must make no access. */
    public boolean wakeIf(Task task, BooleanSupplier claim) {
        beforeWake.full();
        boolean claimed = claim.getAsBoolean();
        if (claimed) {
            makeRunnable(task);
        }
        return claimed;
    }

    private boolean makeRunnable(Task task) {
        if (task.state != Task.State.SLEEPING) {
            return false;
        }
        task.state = Task.State.RUNNABLE;
        for (KernelListener listener : kernel.listeners) {
            listener.woken(task);
        }
        if (!task.onRunQueue) {
            KernelCpu home = placement.choose(task);
            task.onRunQueue = true;
            enqueue(task, home);
            kernel.preemption().preemptIfDue();
        }
        return true;
    }

    private void enqueue(Task task, KernelCpu cpu) {
        long now = machine.now();
        charge(cpu, now);
        task.cpu = cpu;
        cpu.queue.arrive(task, now);
        if (RunQueue.outranks(task, cpu.current, WAKEUP_MARGIN_NANOS)) {
            requestResched(cpu);
        }
        kernel.tick().taskArrived(cpu);
    }

    private void move(Task waiting, KernelCpu to) {
        waiting.cpu.queue.leave(waiting, machine.now());
        enqueue(waiting, to);
        migrated.hit();
    }

    private void rebalance(Task waiting) {
        KernelCpu better = placement.choose(waiting);
        if (better != waiting.cpu) {
            move(waiting, better);
        }
    }

    /** In the middle of a switch the current task may have left the queue, and its time then counts from another base. */
    private static void charge(KernelCpu cpu, long now) {
        if (cpu.current != cpu.idle && cpu.current.onRunQueue && cpu.current.cpu == cpu) {
            cpu.queue.charge(cpu.current, now - cpu.chargedAt);
        }
        cpu.chargedAt = now;
    }

    private void requestResched(KernelCpu cpu) {
        if (!cpu.needsResched) {
            cpu.needsResched = true;
            if (cpu != kernel.local()) {
                machine.controller().sendIpi(cpu.id);
            }
        }
    }

    /** Asks a CPU to pass through the scheduler as soon as it may. */
    public void requestResched(int cpu) {
        machine.step(adjust);
        if (kernel.cpus[cpu].online) {
            requestResched(kernel.cpus[cpu]);
        }
    }

    /** Asks this CPU to, without a step. */
    public void requestReschedHere() {
        kernel.local().needsResched = true;
    }

    /** Whether a CPU runs its idle task and has no other to run, without an access. */
    public boolean isIdle(int cpu) {
        return kernel.cpus[cpu].isIdle();
    }

    /** Whether this CPU has been asked to reschedule. */
    public boolean needsResched() {
        return kernel.local().needsResched;
    }

    void tick(KernelCpu cpu) {
        if (!cpu.active && cpu.current != cpu.idle && !placement.mayRunOn(cpu.current, cpu)) {
            cpu.needsResched = true; // A CPU on its way out pushes its tasks away, as no others can come to it.
        }
        if (cpu.queue.isEmpty()) {
            return;
        }
        long now = machine.now();
        charge(cpu, now);
        if (now - cpu.switchedInAt >= SLICE_NANOS && RunQueue.outranks(cpu.queue.best(), cpu.current, 0)) {
            cpu.needsResched = true;
        } else if (cpu.ticks % TICKS_BETWEEN_BALANCES == 0) {
            rebalance(cpu.queue.get(machine.draw(cpu.queue.size())));
        }
    }

    /** Moves every waiting task off a CPU that is no longer online. */
    void evacuate(KernelCpu cpu) {
        while (!cpu.queue.isEmpty()) {
            move(cpu.queue.get(0), placement.choose(cpu.queue.get(0)));
        }
    }

    /** The caller moves at once if it has to. Another task that is running moves when it next reschedules. */
    public void setAffinity(Task task, CpuMask cpus) {
        machine.step(adjust);
        task.affinity = cpus;
        if (!task.onRunQueue || placement.mayRunOn(task, task.cpu)) {
            return;
        }
        if (task == kernel.current()) {
            reschedule(true);
        } else if (task.isRunning()) {
            requestResched(task.cpu);
        } else {
            rebalance(task);
        }
    }

    /** Says whether a task serves one CPU, and so may run there while that CPU is on its way in or out. */
    public void setPinned(Task task, boolean pinned) {
        task.pinned = pinned;
    }

    public void setNice(Task task, int nice) {
        machine.step(adjust);
        task.weight = RunQueue.weight(nice);
    }

    /** Sets a task's own priority: {@link Task#FAIR}, or 1 to 99 for the real-time class. */
    public void setPriority(Task task, int priority) {
        machine.step(adjust);
        task.ownPriority = priority;
        reprioritise(task);
        for (KernelListener listener : kernel.listeners) {
            listener.priorityChanged(task);
        }
        kernel.preemption().preemptIfDue();
    }

    /** Lets a task run at {@code priority} if that is above its own. {@link Task#FAIR} ends the loan. */
    public void lend(Task task, Task.Lender lender, int priority) {
        machine.step(adjust);
        task.loans[lender.ordinal()] = priority;
        reprioritise(task);
        kernel.preemption().preemptIfDue();
    }

    private void reprioritise(Task task) {
        KernelCpu cpu = task.cpu;
        charge(cpu, machine.now());
        task.priority = task.ownPriority;
        for (int loan : task.loans) {
            task.priority = Math.max(task.priority, loan);
        }
        if (!cpu.queue.isEmpty() && cpu.queue.best().priority > cpu.current.priority) {
            requestResched(cpu);
        } else if (task.onRunQueue && !task.isRunning()) {
            rebalance(task);
        }
    }
}

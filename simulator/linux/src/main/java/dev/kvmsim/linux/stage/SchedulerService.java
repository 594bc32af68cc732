package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelListener;
import dev.kvmsim.kernel.PerCpu;
import dev.kvmsim.kernel.Scheduler;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.TaskLocal;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.memory.Import;
import dev.kvmsim.linux.memory.LinearMemory;
import dev.kvmsim.linux.memory.Registers;
import dev.kvmsim.machine.Channel;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import java.util.BitSet;
import java.util.stream.LongStream;

/** The scheduler, as the C uses it. It also keeps each task_struct up with what the scheduler does. */
public final class SchedulerService implements KernelListener {
    private static final int TASK_RUNNING = 0;
    private static final int HIGHEST_PRIORITY = 99;

    /** TASK_INTERRUPTIBLE and TASK_UNINTERRUPTIBLE, the states that anybody's {@code wake_up_process()} ends. */
    private static final int TASK_NORMAL = 3;

    private static final int SPURIOUS_DOUBLINGS = 12;

    private static final class IdleCalls {
        private int count;
    }

    private final Kernel kernel;
    private final Machine machine;
    private final Scheduler scheduler;
    private final LinearMemory memory;
    private final Threads threads;
    private final Entry woken;
    private final Entry switched;
    private final Entry died;
    private final Entry priorityChanged;
    private final long[] switches;

    /** Nobody knows of a new kthread, so nothing but its creator ends its first sleep. */
    private final BitSet haveSlept = new BitSet();

    private final TaskLocal<IdleCalls> idleCalls;
    private int spuriousRarity;

    /** The interrupt that {@code resched_cpu()} sends sees all that came before it, as RCU counts on for its tick. */
    private final PerCpu<Channel> reschedOrder;

    SchedulerService(Kernel kernel, LinearMemory memory, Threads threads) {
        this.kernel = kernel;
        this.memory = memory;
        this.threads = threads;
        machine = kernel.machine();
        scheduler = kernel.scheduler();
        woken = threads.entry("sim_task_woken");
        switched = threads.entry("sim_task_switched");
        died = threads.entry("sim_task_died");
        priorityChanged = threads.entry("sim_priority_changed");
        idleCalls = kernel.taskLocal(task -> new IdleCalls());
        switches = new long[kernel.possibleCpus()];
        reschedOrder = kernel.perCpu(cpu -> new Channel(machine));
    }

    /** From now on, one sleep in {@code rarity} ends early for no reason, unless that is 0. */
    void wakeSpuriously(int rarity) {
        spuriousRarity = rarity;
    }

    @Override
    public void irqEnter() {
        reschedOrder.local().receive();
    }

    @Override
    public void woken(Task task) {
        if (!task.isOnRunQueue()) {
            threads.callAside(woken, threads.addressOf(task), 0, 0);
        }
    }

    @Override
    public void switched(Task previous, Task next) {
        switches[machine.cpu()]++;
        threads.callAside(
                switched, threads.addressOf(previous), threads.addressOf(next), previous.isOnRunQueue() ? 0 : 1);
        if (previous.isDead() && !previous.isOnRunQueue()) {
            threads.callAside(died, threads.addressOf(previous), 0, 0);
            threads.releaseStack(previous);
        }
    }

    @Override
    public void priorityChanged(Task task) {
        threads.call(priorityChanged, threads.addressOf(task), task.ownPriority());
    }

    /**
     * {@code schedule()}: returns once the word at {@code state} says that the task runs, or the time has come. The result
     * is how many of the task's calls in a row have been for nothing: it was not to sleep, and nobody asked it to yield.
     */
    @Import("sim_sleep")
    public int sleep(int state, long until, Registers registers) {
        long time = until < 0 ? Nanos.NEVER : kernel.timers().late(Math.min(until, Nanos.NEVER));
        int pid = kernel.current().pid();
        if (spuriousRarity > 0
                && haveSlept.get(pid)
                && (memory.peek(state) & TASK_NORMAL) != 0
                && machine.oneIn(spuriousRarity)) {
            time = Math.min(time, machine.now() + machine.draw(Nanos.MICROSECOND << machine.draw(SPURIOUS_DOUBLINGS)));
        }
        haveSlept.set(pid);
        IdleCalls calls = idleCalls.current();
        if (memory.peek(state) != TASK_RUNNING) {
            calls.count = 0;
        } else if (!scheduler.needsResched()) {
            calls.count++;
        }
        do {
            scheduler.prepareToSleep();
            if (memory.peek(state) == TASK_RUNNING) {
                scheduler.stayAwake();
            } else {
                registers.fuel = Registers.FULL_FUEL;
            }
            kernel.tasks().scheduleUntil(time);
            if (machine.now() >= time) {
                memory.publish(state, TASK_RUNNING);
            }
        } while (memory.peek(state) != TASK_RUNNING);
        return calls.count;
    }

    /** Wakes a task if the word at {@code state} has one of {@code states}. */
    @Import("sim_wake")
    public boolean wake(int task, int state, int states) {
        return scheduler.wakeIf(threads.taskAt(task), () -> {
            boolean matches = (memory.peek(state) & states) != 0;
            if (matches) {
                idleCalls.of(threads.taskAt(task)).count = 0;
                memory.publish(state, TASK_RUNNING);
            }
            return matches;
        });
    }

    @Import("sim_preempt")
    public void preempt() {
        kernel.preemption().preemptIfDue();
    }

    @Import("sim_cond_resched")
    public boolean offerCpu() {
        boolean due = scheduler.needsResched() && !kernel.preemption().isAtomic();
        kernel.preemption().reschedulePoint();
        return due;
    }

    @Import("sim_resched_cpu")
    public void requestResched(int cpu) {
        reschedOrder.of(Cpus.checked(kernel, cpu)).publish();
        scheduler.requestResched(cpu);
    }

    @Import("sim_cpu_is_idle")
    public boolean isIdle(int cpu) {
        return scheduler.isIdle(Cpus.checked(kernel, cpu));
    }

    @Import("sim_task_is_running")
    public boolean isRunning(int task) {
        return threads.taskAt(task).isRunning();
    }

    @Import("sim_context_switches")
    public long contextSwitches(int cpu) {
        return cpu == Cpus.ANY ? LongStream.of(switches).sum() : switches[Cpus.checked(kernel, cpu)];
    }

    @Import("sim_set_priority")
    public void setPriority(int task, int priority) {
        scheduler.setPriority(threads.taskAt(task), Math.clamp(priority, Task.FAIR, HIGHEST_PRIORITY));
    }

    @Import("sim_lend_priority")
    public void lendPriority(int task, int priority) {
        scheduler.lend(threads.taskAt(task), Task.Lender.RT_MUTEX, Math.clamp(priority, Task.FAIR, HIGHEST_PRIORITY));
    }

    @Import("sim_set_nice")
    public void setNice(int task, int nice) {
        scheduler.setNice(threads.taskAt(task), nice);
    }

    @Import("sim_set_affinity")
    public void setAffinity(int address, int bits, int count, boolean perCpu) {
        Task task = threads.taskAt(address);
        scheduler.setPinned(task, perCpu);
        scheduler.setAffinity(task, CpuMask.of(cpu -> cpu < count && memory.peekBit(bits, cpu)));
    }
}

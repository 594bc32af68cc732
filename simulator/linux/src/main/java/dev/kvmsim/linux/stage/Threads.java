package dev.kvmsim.linux.stage;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.kernel.Crash;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Preemption;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.TaskLocal;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.code.Program;
import dev.kvmsim.linux.memory.AddressMap;
import dev.kvmsim.linux.memory.LinearMemory;
import dev.kvmsim.linux.memory.Registers;
import dev.kvmsim.machine.Machine;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Calls into C on the running task, and gives each of the kernel's tasks the stack and task_struct that C needs. */
public final class Threads {
    /** Only C that calls itself through the stage without end nests this deep. */
    private static final int MOST_ENTRIES = 32;

    private static final int COMM_BYTES = 16;

    private final Kernel kernel;
    private final Machine machine;
    private final Preemption preemption;
    private final Program program;
    private final LinearMemory memory;
    private final Object[] services;
    private final TaskLocal<Registers> registers;
    private final Map<Integer, Task> byAddress = new HashMap<>();

    /** For calls that belong to no task, or that are made when the machine has stopped. */
    private final Registers spare;

    private final Entry newTask;
    private final Entry taskName;

    /** Only a kernel with lockdep has these. */
    private final @Nullable Entry enterContext;

    private final @Nullable Entry setContext;

    Threads(Kernel kernel, Program program, LinearMemory memory, Object[] services) {
        this.kernel = kernel;
        this.program = program;
        this.memory = memory;
        this.services = services;
        machine = kernel.machine();
        preemption = kernel.preemption();
        registers = kernel.taskLocal(this::adopt);
        spare = memory.stacks().open("kvm-sim", services);
        spare.unobserved = 1;
        newTask = entry("sim_task_new");
        taskName = entry("sim_task_comm");
        enterContext = find("sim_enter_context");
        setContext = find("sim_set_context");
    }

    /** One that every image has. */
    public Entry entry(String name) {
        return program.entry(name)
                .orElseThrow(() ->
                        new IllegalArgumentException("it has no " + name + "(), which this version of kvm-sim needs"));
    }

    /** One that depends on the configuration. */
    public @Nullable Entry find(String name) {
        return program.entry(name).orElse(null);
    }

    /** Sets up the CPUs, before any other call. */
    void begin() {
        spare.task = (int) callAside(entry("sim_boot_cpus"), kernel.possibleCpus(), kernel.presentCpus(), 0);
    }

    private Registers adopt(Task task) {
        Registers made = memory.stacks().open(task.isIdle() ? task.name() : task.toString(), services);
        spare.fuel = Registers.FULL_FUEL;
        made.task = (int) newTask.call(task.pid(), task.cpu(), made.stack, task.ownPriority(), spare);
        if (made.task == 0) {
            throw Stage.outOfMemory("a task");
        }
        memory.heap().label(made.task, task);
        memory.putString((int) callAside(taskName, made.task, 0, 0), COMM_BYTES, task.name());
        byAddress.put(made.task, task);
        return made;
    }

    /** The address of a task's task_struct. */
    public int addressOf(Task task) {
        return registers.of(task).task;
    }

    public Task taskAt(int address) {
        Task task = byAddress.get(address);
        if (task == null) {
            throw AddressMap.pageFault(address);
        }
        return task;
    }

    void releaseStack(Task dead) {
        memory.stacks().close(registers.of(dead));
    }

    void forget(int address) {
        byAddress.remove(address);
    }

    public long call(Entry entry) {
        return call(entry, 0, 0);
    }

    public long call(Entry entry, long argument) {
        return call(entry, argument, 0);
    }

    /** Calls C as the running task, on top of whatever C it was in. */
    public long call(Entry entry, long first, long second) {
        return call(entry, first, second, 0);
    }

    /** As {@link #call}, outside the memory model. */
    void callUnobserved(Entry entry, long argument) {
        call(entry, argument, 0, 1);
    }

    private long call(Entry entry, long first, long second, int unobserved) {
        Registers running = registers.current();
        if (++running.entries > MOST_ENTRIES) {
            throw running.stackOverflow();
        }
        int wasUnobserved = running.unobserved;
        int fuel = running.fuel;
        running.fuel = Registers.FULL_FUEL;
        boolean tellsLockdep =
                enterContext != null && (machine.irqsOff() || preemption.isBhDisabled() || preemption.inHardIrq());
        long context = tellsLockdep ? tell(enterContext, 0, running) : 0;
        running.unobserved = unobserved;
        long result = entry.call(first, second, 0, 0, running);
        if (tellsLockdep) {
            tell(setContext, context, running);
        }
        running.unobserved = wasUnobserved;
        running.fuel = fuel;
        running.entries--;
        return result;
    }

    private static long tell(@Nullable Entry entry, long argument, Registers running) {
        running.unobserved = 1;
        return requireNonNull(entry).call(argument, 0, 0, 0, running);
    }

    /** Calls C that makes no step, as no task and outside the memory model. */
    public long callAside(Entry entry, long first, long second, long third) {
        spare.fuel = Registers.FULL_FUEL;
        return entry.call(first, second, third, 0, spare);
    }

    /** The word that a function's last marked load reads. */
    public int wordReadBy(Entry entry) {
        callAside(entry, 0, 0, 0);
        return spare.lastAddress();
    }

    /** Calls C that prints its state, which may be too broken to print. It makes no step. */
    public void dump(Entry entry) {
        boolean irqsWereOff = machine.saveIrqs();
        int stackPointer = spare.stackPointer;
        try {
            callAside(entry, 0, 0, 0);
        } catch (Crash e) {
            spare.stackPointer = stackPointer;
            spare.unobserved = 1;
            kernel.console().print("kvm-sim: the rest of the state could not be printed");
        }
        if (kernel.isRunning()) {
            machine.restoreIrqs(irqsWereOff);
        }
    }
}

package dev.kvmsim.kernel;

import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Api;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Site;
import dev.kvmsim.machine.Stop;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The guest's kernel, and the way to each of its parts. Subsystems are built on it before {@link #run}; their
 * constructors make cells, timers and tasks, but no access.
 */
@Api
public final class Kernel {
    private final Machine machine;
    private Settings settings;
    private final int presentCpus;
    final KernelCpu[] cpus;
    final Site wakeQueueSite;
    KernelListener[] listeners = {};
    private final Map<String, Object> parts = new HashMap<>();

    private final Console console;
    private final Preemption preemption;
    private final Scheduler scheduler;
    private final Tasks tasks;
    private final Timers timers;
    private final Tick tick;
    private final Ipis ipis;
    private final Interrupts interrupts;
    private final Workers workers;
    private final Hotplug hotplug;
    private final Softirqs softirqs;

    private final Task init;
    private final List<Runnable> initcalls = new ArrayList<>();
    private Runnable main = () -> {};
    private boolean running;
    private @Nullable Throwable panic;
    private int taskLocals;

    /** The machine must have {@link KernelParams#possibleCpus} CPUs. */
    public Kernel(Machine machine, Settings settings, Consumer<String> consoleLines) {
        this.machine = machine;
        this.settings = settings;
        presentCpus = KernelParams.presentCpus(settings);
        wakeQueueSite = machine.site("waitQueue.wake");
        cpus = new KernelCpu[KernelParams.possibleCpus(settings)];
        Arrays.setAll(cpus, id -> new KernelCpu(this, id));
        console = new Console(this, consoleLines);
        preemption = new Preemption(this);
        scheduler = new Scheduler(this);
        tasks = new Tasks(this);
        init = tasks.create("init", this::boot).asleep();
        timers = new Timers(this);
        tick = new Tick(this);
        ipis = new Ipis(this);
        interrupts = new Interrupts(this);
        workers = new Workers(this);
        hotplug = new Hotplug(this);
        softirqs = new Softirqs(this);
    }

    /** Boots, and runs {@code main} on the init task once every CPU is up. The machine halts when it returns. */
    public Stop run(Runnable main) {
        this.main = main;
        cpus[0].poweredOff = false;
        machine.powerOn(0, cpus[0].idle.fiber, 0);
        Stop stop = machine.run();
        running = false;
        return stop;
    }

    void startInit() {
        running = true;
        scheduler.wake(init);
    }

    private void boot() {
        initcalls.forEach(Runnable::run);
        hotplug.boot();
        console.print("smp: Brought up 1 node, %d CPU%s", presentCpus, presentCpus == 1 ? "" : "s");
        main.run();
        machine.halt();
    }

    /** Runs {@code action} now, or if the kernel has yet to boot, on the init task while only CPU 0 is up. */
    public void whenRunning(Runnable action) {
        if (running) {
            action.run();
        } else {
            initcalls.add(action);
        }
    }

    /** Runs a task's body. An exception in the guest is an oops, which stops the machine. */
    void guard(Runnable body) {
        try {
            body.run();
        } catch (OutOfMemoryError e) {
            throw e; // The host's, not the guest's.
        } catch (Throwable e) {
            panic = e;
            console.oops(e);
            machine.halt();
        }
    }

    /** The exception that stopped the machine, if one did. */
    public @Nullable Throwable panic() {
        return panic;
    }

    /** Whether the boot has got as far as tasks, and the machine has not stopped. */
    public boolean isRunning() {
        return running;
    }

    boolean isOnHostStack(Task task) {
        return running && task == current();
    }

    @Api
    public void listen(KernelListener listener) {
        listeners = Arrays.copyOf(listeners, listeners.length + 1);
        listeners[listeners.length - 1] = listener;
    }

    /** As {@link #listen}, ahead of every listener so far. */
    public void listenFirst(KernelListener listener) {
        listeners = Stream.concat(Stream.of(listener), Stream.of(listeners)).toArray(KernelListener[]::new);
    }

    @Api
    public <T> PerCpu<T> perCpu(IntFunction<T> factory) {
        return new PerCpu<>(machine, cpus.length, factory);
    }

    @Api
    public <T> TaskLocal<T> taskLocal(Function<Task, T> factory) {
        return new TaskLocal<>(this, taskLocals++, factory);
    }

    /** This kernel's one instance of {@code type}, made on first use: what would be a global variable in Linux. */
    public <T> T part(Class<T> type, Function<Kernel, T> factory) {
        Object part = parts.get(type.getName());
        if (part == null) {
            part = factory.apply(this);
            parts.put(type.getName(), part);
        }
        return type.cast(part);
    }

    KernelCpu local() {
        return cpus[machine.cpu()];
    }

    public Task current() {
        return local().current;
    }

    /** The task that a CPU is running, without an access. */
    public Task currentOn(int cpu) {
        return cpus[cpu].current;
    }

    public Task idleTask(int cpu) {
        return cpus[cpu].idle;
    }

    @Api
    public int possibleCpus() {
        return cpus.length;
    }

    /** CPUs 0 up to this exist, and are online at boot. */
    public int presentCpus() {
        return presentCpus;
    }

    public CpuStatistics statistics(int cpu) {
        return new CpuStatistics(cpus[cpu].ticks, cpus[cpu].idleExits, interrupts.idleNanos(cpus[cpu]));
    }

    public long jiffies() {
        return machine.now() / Nanos.JIFFY;
    }

    @Api
    public Machine machine() {
        return machine;
    }

    public Settings settings() {
        return settings;
    }

    /** Replaces the settings with those of the module that is being loaded: the boot's, and its own parameters. */
    public void setSettings(Settings settings) {
        this.settings = settings;
    }

    @Api
    public Console console() {
        return console;
    }

    @Api
    public Preemption preemption() {
        return preemption;
    }

    public Scheduler scheduler() {
        return scheduler;
    }

    @Api
    public Tasks tasks() {
        return tasks;
    }

    @Api
    public Timers timers() {
        return timers;
    }

    public Tick tick() {
        return tick;
    }

    @Api
    public Ipis ipis() {
        return ipis;
    }

    public Interrupts interrupts() {
        return interrupts;
    }

    public Softirqs softirqs() {
        return softirqs;
    }

    @Api
    public Hotplug hotplug() {
        return hotplug;
    }

    public Workers workers() {
        return workers;
    }
}

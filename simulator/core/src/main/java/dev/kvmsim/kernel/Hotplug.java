package dev.kvmsim.kernel;

import dev.kvmsim.machine.Api;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Channel;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Takes CPUs offline and brings them back, one step at a time. {@link HotplugListener} lists the steps. */
@Api
public final class Hotplug {
    /** How an operation ended, with the errno that Linux would return. */
    public enum Result {
        DONE(0),
        /** The CPU was already as asked. */
        NOT_NEEDED(0),
        /** It is the last online CPU, or keeps time for nohz_full CPUs. */
        BUSY(-16),
        /** There is no such CPU, or this kernel has no hotplug. */
        IMPOSSIBLE(-22);

        private final int errno;

        Result(int errno) {
            this.errno = errno;
        }

        public int errno() {
            return errno;
        }
    }

    private final Kernel kernel;
    private final Machine machine;
    private final boolean supported;
    private final List<HotplugListener> listeners = new ArrayList<>();
    private final HotplugLock lock;
    private final StopMachine stopMachine;
    private final WaitQueue progress;
    private final Barrier atStep;
    private final Mark step;

    /** Adds nothing to {@link #atStep}, but shows a race detector what it orders. */
    private final Channel order;

    private int onlineCount;

    Hotplug(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
        supported = kernel.settings().get(KernelParams.HOTPLUG_CPU) && kernel.presentCpus() > 1;
        lock = new HotplugLock(kernel);
        stopMachine = new StopMachine(kernel);
        progress = new WaitQueue(kernel);
        atStep = machine.barrier("hotplug.atStep");
        order = new Channel(machine);
        step = machine.moment("hotplug: step");
    }

    /** Listeners hear of a CPU's arrival in the order in which they were added, and of its departure in reverse. */
    @Api
    public void listen(HotplugListener listener) {
        listeners.add(listener);
    }

    @Api
    public HotplugLock lock() {
        return lock;
    }

    public boolean isSupported() {
        return supported;
    }

    /** The answer may be out of date by the next access, unless the caller holds {@link #lock} or is atomic. */
    @Api
    public boolean isOnline(int cpu) {
        return kernel.cpus[cpu].online;
    }

    public int onlineCount() {
        return onlineCount;
    }

    /** Whether this CPU can ever go offline. */
    public boolean isRemovable(int cpu) {
        return supported
                && cpu < kernel.presentCpus()
                && (cpu != 0 || kernel.tick().nohzFull().next(0) < 0);
    }

    KernelCpu anyActive() {
        return Stream.of(kernel.cpus).filter(cpu -> cpu.active).findFirst().orElseThrow();
    }

    public Result bringUp(int cpu) {
        return supported && cpu >= 0 && cpu < kernel.presentCpus()
                ? exclusively(() -> up(cpu, true))
                : Result.IMPOSSIBLE;
    }

    public Result takeDown(int cpu) {
        return supported && cpu >= 0 && cpu < kernel.presentCpus() ? exclusively(() -> down(cpu)) : Result.IMPOSSIBLE;
    }

    private Result exclusively(Supplier<Result> operation) {
        lock.writeLock();
        Result result = operation.get();
        lock.writeUnlock();
        return result;
    }

    /** On the init task: finishes the boot CPU's steps, and brings up the others. */
    void boot() {
        listeners.forEach(listener -> listener.online(0));
        for (int cpu = 1; cpu < kernel.presentCpus(); cpu++) {
            int next = cpu;
            exclusively(() -> up(next, false));
        }
    }

    private Result up(int id, boolean announce) {
        KernelCpu cpu = kernel.cpus[id];
        if (cpu.online) {
            return Result.NOT_NEEDED;
        }
        listeners.forEach(listener -> listener.preparing(id));
        if (announce) {
            kernel.console().print("smpboot: Booting Node 0 Processor %d APIC 0x%x", id, id);
        }
        nextStep();
        cpu.poweredOff = false;
        long powerUpNanos = machine.profile().cpuOnlineNanos();
        machine.powerOn(id, cpu.idle.fiber, powerUpNanos / 2 + machine.draw(powerUpNanos + 1));
        progress.await(() -> cpu.online);
        nextStep();
        listeners.forEach(listener -> listener.online(id));
        cpu.active = true;
        return Result.DONE;
    }

    /** On a CPU that has just been powered up. */
    void start(KernelCpu cpu) {
        boolean first = onlineCount() == 0;
        if (first) {
            listeners.forEach(listener -> listener.preparing(cpu.id));
        }
        nextStep();
        listeners.forEach(listener -> listener.starting(cpu.id));
        nextStep();
        setOnline(cpu, true);
        cpu.active = first;
        cpu.switchedInAt = machine.now();
        kernel.tick().restart(cpu);
        progress.wakeAll();
        if (first) {
            listeners.forEach(HotplugListener::booting);
            kernel.startInit();
        }
    }

    private void setOnline(KernelCpu cpu, boolean online) {
        onlineCount += (online ? 1 : 0) - (cpu.online ? 1 : 0);
        cpu.online = online;
        listeners.forEach(listener -> listener.onlineChanged(cpu.id, online));
    }

    private Result down(int id) {
        KernelCpu cpu = kernel.cpus[id];
        if (!cpu.online) {
            return Result.NOT_NEEDED;
        }
        if (onlineCount() == 1 || !isRemovable(id)) {
            return Result.BUSY;
        }
        cpu.active = false;
        nextStep();
        listeners.reversed().forEach(listener -> listener.goingDown(id));
        stopMachine.run(id, () -> disable(cpu));
        while (!cpu.poweredOff) {
            kernel.tasks().sleep(machine.profile().cpuOfflineNanos() / 2 + 10 * Nanos.MICROSECOND);
        }
        nextStep();
        kernel.console().print("smpboot: CPU %d is now offline", id);
        listeners.reversed().forEach(listener -> listener.dead(id));
        return Result.DONE;
    }

    private void disable(KernelCpu cpu) {
        setOnline(cpu, false);
        kernel.timers().evacuate(cpu);
        kernel.scheduler().evacuate(cpu);
        kernel.ipis().runQueued();
        listeners.reversed().forEach(listener -> listener.dying(cpu.id));
    }

    /** On the idle task of a CPU that is no longer online. It returns when the CPU is powered up again. */
    void die(KernelCpu cpu) {
        kernel.ipis().runQueued();
        step.hit();
        listeners.reversed().forEach(listener -> listener.leaving(cpu.id));
        machine.delay(machine.profile().cpuOfflineNanos());
        nextStep();
        cpu.nextTickAt = Nanos.NEVER;
        cpu.pendingSoftirqs = 0;
        cpu.needsResched = false;
        cpu.poweredOff = true;
        machine.powerOff();
    }

    private void nextStep() {
        step.hit();
        atStep.full(); // Each step sees all of the one before, whichever CPU made it.
        order.publish();
        order.receive();
    }
}

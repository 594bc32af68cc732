package dev.kvmsim.kernel;

import dev.kvmsim.machine.Api;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Site;
import java.util.List;
import java.util.stream.Stream;

/** Every CPU's timers, and the hardware timer that serves them and the tick. */
@Api
public final class Timers {
    private final Kernel kernel;
    private final Machine machine;
    private final TimerList[] precise;
    private final TimerList[] coarse;
    private final Site change;
    private final long lateNanos;

    Timers(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
        precise = Stream.of(kernel.cpus).map(TimerList::new).toArray(TimerList[]::new);
        coarse = Stream.of(kernel.cpus).map(TimerList::new).toArray(TimerList[]::new);
        change = machine.site("timer.change");
        lateNanos = kernel.settings().get(EnvironmentParams.LATE_TIMERS);
    }

    /** A timer that fires on a jiffy, and whose handler runs in a softirq. */
    @Api
    public Timer timer(Runnable handler) {
        return new Timer(kernel, false, handler);
    }

    /** A timer that fires to the nanosecond, and whose handler runs in the interrupt. */
    public Timer hrtimer(Runnable handler) {
        return new Timer(kernel, true, handler);
    }

    /** Starts a timer on {@code cpu}, or with -1 on the running one. */
    void start(Timer timer, int cpu, long delayNanos) {
        machine.step(change);
        timer.order.publish();
        long time = machine.now() + delayNanos;
        arm(timer, cpu < 0 ? machine.cpu() : cpu, timer.highResolution ? time : onJiffy(time));
    }

    /** When a timeout that is due at {@code time} really ends. */
    public long late(long time) {
        return lateNanos == 0 || time >= Nanos.NEVER || machine.oneIn(2)
                ? time
                : onJiffy(time + machine.draw(lateNanos));
    }

    static long onJiffy(long time) {
        return (time + Nanos.JIFFY - 1) / Nanos.JIFFY * Nanos.JIFFY;
    }

    void arm(Timer timer, int cpu, long time) {
        disarm(timer);
        KernelCpu home =
                kernel.cpus[cpu].online ? kernel.cpus[cpu] : kernel.hotplug().anyActive();
        timer.expiresAt = timer.highResolution ? time : late(time);
        TimerList list = timer.highResolution ? precise[home.id] : coarse[home.id];
        list.add(timer);
        if (list.first == timer) {
            reprogram(home);
        }
    }

    boolean cancel(Timer timer) {
        machine.step(change);
        return disarm(timer);
    }

    boolean disarm(Timer timer) {
        TimerList list = timer.list;
        if (list == null) {
            return false;
        }
        boolean wasFirst = list.first == timer;
        list.remove(timer);
        if (wasFirst) {
            reprogram(list.cpu);
        }
        return true;
    }

    void reprogram(KernelCpu cpu) {
        long next = Math.min(cpu.nextTickAt, precise[cpu.id].firstExpiry());
        boolean softirqOnItsWay = (cpu.pendingSoftirqs & Softirqs.Kind.TIMER.bit()) != 0;
        machine.controller()
                .programTimer(cpu.id, softirqOnItsWay ? next : Math.min(next, coarse[cpu.id].firstExpiry()));
    }

    void interrupt(KernelCpu cpu) {
        runExpired(precise[cpu.id]);
        if (coarse[cpu.id].firstExpiry() <= machine.now()) {
            kernel.softirqs().raise(Softirqs.Kind.TIMER);
        }
        reprogram(cpu);
    }

    void softirq() {
        runExpired(coarse[machine.cpu()]);
        reprogram(kernel.local());
    }

    private void runExpired(TimerList list) {
        long now = machine.now();
        for (Timer timer = list.first; timer != null && timer.expiresAt <= now; timer = list.first) {
            list.remove(timer);
            timer.runningHandlers++;
            timer.order.receive();
            timer.handler.run();
            timer.order.publish();
            timer.runningHandlers--;
        }
    }

    /** Moves the timers of a CPU that is no longer online, and stops its tick. */
    void evacuate(KernelCpu cpu) {
        for (TimerList list : List.of(precise[cpu.id], coarse[cpu.id])) {
            for (Timer timer = list.first; timer != null; timer = list.first) {
                arm(timer, cpu.id, timer.expiresAt);
            }
        }
        cpu.nextTickAt = Nanos.NEVER;
        reprogram(cpu);
    }
}

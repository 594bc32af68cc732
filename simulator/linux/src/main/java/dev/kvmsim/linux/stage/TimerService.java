package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Timer;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.memory.Import;
import dev.kvmsim.linux.memory.LinearMemory;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Site;
import java.util.HashMap;
import java.util.Map;

/** The C's timers, by their addresses. Each operation is one step. */
public final class TimerService {
    // As glue/stage.h has them.
    private static final int IRQSAFE = 1;
    private static final int ONLY_EARLIER = 2;
    private static final int ONLY_PENDING = 4;
    private static final int DEFERRABLE = 8;
    private static final int ALWAYS_ORDERED = 16;

    /** How often a deferrable timer that is due looks whether its CPU has a tick again. */
    private static final long DEFERRAL_JIFFIES = 10;

    private static final long WAIT_NANOS = 2 * Nanos.MICROSECOND;

    private final class Slot {
        private final int address;
        private final Entry handler;
        private final Timer timer;

        /** The address of the word whose lowest bit says whether it is pending. */
        private int pending;

        private boolean irqsafe;
        private boolean deferrable;
        private int runningOn = Cpus.ANY;

        Slot(int address, boolean highResolution) {
            this.address = address;
            handler = highResolution ? hrtimerFires : timerFires;
            timer = highResolution
                    ? kernel.timers().hrtimer(this::fire)
                    : kernel.timers().timer(this::fire);
        }

        /** Unless told where to go it stays on the CPU that runs its handler, which then never runs beside itself. */
        void arm(int cpu, long time) {
            timer.arm(
                    cpu != Cpus.ANY ? Cpus.checked(kernel, cpu) : runningOn != Cpus.ANY ? runningOn : machine.cpu(),
                    time);
            showPending();
        }

        void showPending() {
            memory.publish(pending, (memory.peek(pending) & ~1) | (timer.isPending() ? 1 : 0));
        }

        private void fire() {
            if (deferrable && kernel.tick().isStopped(machine.cpu())) {
                arm(machine.cpu(), (kernel.jiffies() + DEFERRAL_JIFFIES) * Nanos.JIFFY);
                return;
            }
            boolean masks = irqsafe && !machine.saveIrqs();
            runningOn = machine.cpu();
            showPending();
            threads.call(handler, address);
            if (runningOn == machine.cpu()) {
                runningOn = Cpus.ANY;
            }
            if (masks) {
                machine.enableIrqs();
            }
        }
    }

    private final Kernel kernel;
    private final Machine machine;
    private final LinearMemory memory;
    private final Threads threads;
    private final Entry timerFires;
    private final Entry hrtimerFires;
    private final Site change;
    private final Map<Integer, Slot> timers = new HashMap<>();
    private final Map<Integer, Slot> hrtimers = new HashMap<>();

    TimerService(Kernel kernel, LinearMemory memory, Threads threads) {
        this.kernel = kernel;
        this.memory = memory;
        this.threads = threads;
        machine = kernel.machine();
        timerFires = threads.entry("sim_timer_fires");
        hrtimerFires = threads.entry("sim_hrtimer_fires");
        change = machine.site("timer.change");
    }

    /** Makes it fire at {@code jiffy}, and keeps that in the word at {@code expires}. Returns whether it was pending. */
    @Import("sim_timer_start")
    public boolean start(int address, int pending, int expires, int jiffy, int cpu, int flags) {
        machine.step(change);
        Slot slot = timers.computeIfAbsent(address, key -> new Slot(key, false));
        boolean wasPending = slot.timer.isPending();
        int later = wasPending ? jiffy - memory.peek(expires) : 0;
        if (wasPending ? later == 0 || (later > 0 && (flags & ONLY_EARLIER) != 0) : (flags & ONLY_PENDING) != 0) {
            if ((flags & ALWAYS_ORDERED) != 0) {
                slot.timer.orderHandler();
            }
            return wasPending;
        }
        slot.pending = pending;
        slot.irqsafe = (flags & IRQSAFE) != 0;
        slot.deferrable = (flags & DEFERRABLE) != 0;
        memory.publish(expires, jiffy);
        slot.arm(cpu, (kernel.jiffies() + Math.max(jiffy - memory.jiffies(), 1)) * Nanos.JIFFY);
        return wasPending;
    }

    @Import("sim_timer_cancel")
    public boolean cancel(int address, boolean waits) {
        return cancel(timers, address, waits);
    }

    @Import("sim_hrtimer_start")
    public void startPrecise(int address, int pending, long time) {
        machine.step(change);
        Slot slot = hrtimers.computeIfAbsent(address, key -> new Slot(key, true));
        slot.pending = pending;
        slot.arm(Cpus.ANY, Math.clamp(time, machine.now() + 1, Nanos.NEVER));
    }

    @Import("sim_hrtimer_cancel")
    public boolean cancelPrecise(int address, boolean waits) {
        return cancel(hrtimers, address, waits);
    }

    @Import("sim_hrtimer_is_active")
    public boolean isActive(int address) {
        machine.step(change);
        Slot slot = hrtimers.get(address);
        return slot != null && (slot.timer.isPending() || slot.timer.isRunning());
    }

    private boolean cancel(Map<Integer, Slot> slots, int address, boolean waits) {
        machine.step(change);
        Slot slot = slots.get(address);
        if (slot == null) {
            return false;
        }
        while (waits && slot.timer.isRunning()) {
            machine.delay(WAIT_NANOS);
        }
        boolean wasPending = slot.timer.disarm();
        if (wasPending) {
            slot.showPending();
        }
        return wasPending;
    }
}

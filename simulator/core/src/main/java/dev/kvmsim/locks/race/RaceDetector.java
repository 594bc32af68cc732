package dev.kvmsim.locks.race;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelListener;
import dev.kvmsim.kernel.Preemption;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.TaskLocal;
import dev.kvmsim.locks.CheckerParams;
import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Channel;
import dev.kvmsim.machine.Cpu;
import dev.kvmsim.machine.Location;
import dev.kvmsim.machine.Observer;
import dev.kvmsim.machine.Site;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reports two accesses to one location from different CPUs, of which one is a write and one is plain, when neither
 * happens before the other. They need not be close in time.
 *
 * <p>Order comes from a marked load that reads a marked store, with a release or barrier before the store and, for
 * later loads, an acquire or barrier after the load. It also comes from channels, wake-ups, a task's move to another
 * CPU, and any {@link Edge}. Two full barriers alone order nothing: each context switch has one, so they would hide
 * nearly every race.
 */
public final class RaceDetector implements Observer, KernelListener {
    /** An ordering that the detector cannot work out from accesses, such as a grace period's. Only it is affected. */
    public final class Edge {
        private final VectorClock clock = newClock();

        private Edge() {}

        /** All that this CPU has done happens before all that follows a later {@link #arrive}. */
        public void depart() {
            local().release(clock);
        }

        public void arrive() {
            local().acquire(clock);
        }
    }

    /** What is known of one location. */
    private static final class Shadow {
        final List<PastAccess> accesses = new ArrayList<>(2);
        boolean everPlain;

        /** What its marked stores carry. */
        @Nullable
        VectorClock carried;
    }

    private final Kernel kernel;
    private final boolean enabled;
    private final CpuOrder[] cpus;
    private final TaskLocal<VectorClock> tasks;
    private final Stacks stacks = new Stacks();
    private final RaceReports reports;

    private RaceDetector(Kernel kernel) {
        this.kernel = kernel;
        enabled = kernel.settings().get(CheckerParams.KCSAN);
        cpus = new CpuOrder[kernel.presentCpus()];
        Arrays.setAll(cpus, id -> new CpuOrder(id, cpus.length));
        tasks = kernel.taskLocal(task -> newClock());
        reports = new RaceReports(kernel.console());
        if (enabled) {
            kernel.machine().observe(this);
            kernel.listen(this);
        }
    }

    /** The kernel's detector, which from now on watches it if {@code CONFIG_KCSAN} is set. */
    public static RaceDetector of(Kernel kernel) {
        return kernel.part(RaceDetector.class, RaceDetector::new);
    }

    public boolean isEnabled() {
        return enabled;
    }

    public Edge edge() {
        return new Edge();
    }

    private VectorClock newClock() {
        return new VectorClock(cpus.length);
    }

    private CpuOrder local() {
        return cpus[kernel.machine().cpu()];
    }

    @Override
    public void access(Cpu cpu, Location location, Access access, @Nullable Object value, boolean reordered) {
        Shadow shadow = (Shadow) location.shadow();
        if (shadow == null) {
            shadow = new Shadow();
            location.setShadow(shadow);
        }
        CpuOrder order = cpus[cpu.id()];
        boolean marked = access != Access.PLAIN_READ && access != Access.PLAIN_WRITE;
        boolean writes = access != Access.PLAIN_READ && access != Access.READ_ONCE && access != Access.READ_ACQUIRE;
        boolean reads = access != Access.PLAIN_WRITE && access != Access.WRITE_ONCE && access != Access.WRITE_RELEASE;
        if (marked && reads && shadow.carried != null) {
            order.observed.join(shadow.carried);
        }
        if (access.acquires()) {
            order.acquireObserved();
        }
        PastAccess latest = remember(shadow, cpu.id(), writes, marked);
        latest.stack = stacks.at(cpu.place(), location.site(), access);
        shadow.everPlain |= !marked;
        if (shadow.everPlain) {
            // Coherence keeps a marked load after any store that its CPU has heard of.
            check(location, shadow, latest, writes || marked || location.isField() ? order.observed : order.acquired);
        }
        if (marked && writes) {
            carry(shadow, order, access);
        }
    }

    private PastAccess remember(Shadow shadow, int cpu, boolean writes, boolean marked) {
        PastAccess slot = null;
        for (int i = 0; i < shadow.accesses.size() && slot == null; i++) {
            PastAccess each = shadow.accesses.get(i);
            slot = each.cpu == cpu && each.writes == writes && each.marked == marked ? each : null;
        }
        if (slot == null) {
            slot = new PastAccess(cpu, writes, marked);
            shadow.accesses.add(slot);
        }
        Preemption preemption = kernel.preemption();
        slot.time = cpus[cpu].time;
        slot.nanos = kernel.machine().clock();
        slot.pid = preemption.inHardIrq() || preemption.inSoftirq()
                ? -1
                : kernel.current().pid();
        return slot;
    }

    private void check(Location location, Shadow shadow, PastAccess latest, VectorClock ordered) {
        for (int i = 0; i < shadow.accesses.size(); i++) {
            PastAccess past = shadow.accesses.get(i);
            boolean conflicts = (past.writes || latest.writes) && !(past.marked && latest.marked);
            if (conflicts && past.cpu != latest.cpu && past.time > ordered.timeOf(past.cpu)) {
                reports.report(location, past, latest);
            }
        }
    }

    private void carry(Shadow shadow, CpuOrder order, Access access) {
        if (shadow.carried == null) {
            shadow.carried = newClock();
        }
        if (access == Access.RMW_FULL) {
            order.release(order.fenced);
        } else if (access.releases()) {
            order.release(shadow.carried);
        }
        shadow.carried.join(order.fenced);
    }

    @Override
    public void barrier(Cpu cpu, Site site, Barrier.Kind kind) {
        CpuOrder order = cpus[cpu.id()];
        if (kind != Barrier.Kind.WRITE) {
            order.acquireObserved();
        }
        if (kind != Barrier.Kind.READ) {
            order.release(order.fenced);
        }
    }

    @Override
    public void publish(Cpu cpu, Channel channel) {
        cpus[cpu.id()].release(clockOf(channel));
    }

    @Override
    public void receive(Cpu cpu, Channel channel) {
        cpus[cpu.id()].acquire(clockOf(channel));
    }

    private VectorClock clockOf(Channel channel) {
        VectorClock clock = (VectorClock) channel.shadow();
        if (clock == null) {
            clock = newClock();
            channel.setShadow(clock);
        }
        return clock;
    }

    @Override
    public void woken(Task task) {
        local().release(tasks.of(task));
    }

    /** A task that was woken before it got to sleep passes through here without a switch. */
    @Override
    public void contextSwitch(Task task, boolean preempted) {
        local().acquire(tasks.of(task));
    }

    @Override
    public void switched(Task previous, Task next) {
        local().release(tasks.of(previous));
        local().acquire(tasks.of(next));
    }
}

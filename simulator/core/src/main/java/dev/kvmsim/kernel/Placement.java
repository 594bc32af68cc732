package dev.kvmsim.kernel;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.machine.Machine;
import org.jspecify.annotations.Nullable;

/** Decides which CPU a task runs on. */
final class Placement {
    private final Machine machine;
    private final KernelCpu[] cpus;

    /** {@code cpus} are those that are present. */
    Placement(Machine machine, KernelCpu[] cpus) {
        this.machine = machine;
        this.cpus = cpus;
    }

    /** A task whose CPUs are all offline may run on any other, until one of its own is back. */
    boolean mayRunOn(Task task, KernelCpu cpu) {
        return task.affinity.contains(cpu.id) ? accepts(cpu, task) : cpu.active && isHomeless(task);
    }

    private static boolean accepts(KernelCpu cpu, Task task) {
        return cpu.active || (task.pinned && cpu.online);
    }

    private boolean isHomeless(Task task) {
        for (int cpu = task.affinity.next(0); cpu >= 0 && cpu < cpus.length; cpu = task.affinity.next(cpu + 1)) {
            if (accepts(cpus[cpu], task)) {
                return false;
            }
        }
        return true;
    }

    /** Its last CPU if that is idle, else any idle one, else the one with the least in its way. */
    KernelCpu choose(Task task) {
        KernelCpu best = mayRunOn(task, task.cpu) ? task.cpu : null;
        if (best != null && (best.isIdle() || (task.pinned && task.affinity.contains(best.id)))) {
            return best;
        }
        int bestCrowding = best == null ? Integer.MAX_VALUE : crowding(best, task);
        int start = machine.draw(cpus.length);
        for (int i = 0; i < cpus.length && bestCrowding > 0; i++) {
            KernelCpu cpu = cpus[start + i < cpus.length ? start + i : start + i - cpus.length];
            int crowding = crowding(cpu, task);
            if (crowding < bestCrowding && mayRunOn(task, cpu)) {
                best = cpu;
                bestCrowding = crowding;
            }
        }
        return requireNonNull(best, "no CPU is active");
    }

    /** How bad a home {@code cpu} is for {@code task}: 0 if idle, and worst if a real-time task would keep it out. */
    private static int crowding(KernelCpu cpu, Task task) {
        int load = cpu.load() - (task.onRunQueue && task.cpu == cpu ? 1 : 0);
        if (load == 0) {
            return 0;
        }
        int rival = cpu.current == task ? cpu.queue.best().priority : cpu.current.priority;
        return Math.max(rival, 0) * 1_000 + load;
    }

    /** A task that waits on another CPU and may run on {@code thief}, which has nothing to do. */
    @Nullable
    Task findWork(KernelCpu thief) {
        for (KernelCpu victim : cpus) {
            if (victim.current == victim.idle) {
                continue; // It is about to run what it has.
            }
            for (int i = 0; i < victim.queue.size(); i++) {
                if (mayRunOn(victim.queue.get(i), thief)) {
                    return victim.queue.get(i);
                }
            }
        }
        return null;
    }
}

package dev.kvmsim.kernel;

import dev.kvmsim.machine.Nanos;
import java.util.ArrayList;
import java.util.List;

/**
 * The tasks that wait for one CPU. Real-time tasks run first, by priority and then in order of arrival. Fair tasks run
 * in order of the time that they have had, weighted by their nice values.
 */
final class RunQueue {
    private static final int NICE_0_WEIGHT = 1_024;

    /** How far ahead of the others a task that has slept may start. */
    private static final long SLEEPER_CREDIT_NANOS = 3 * Nanos.MILLISECOND;

    /** However long a task kept its CPU, it owes the others no more than this much of its own time. */
    private static final long MAX_DEBT_NANOS = 6 * Nanos.MILLISECOND;

    private final List<Task> waiting = new ArrayList<>();

    /** A copy of their number, as each wake-up asks every CPU for it. */
    private int size;

    /** The virtual time of the fair task that is furthest behind. It never goes back. */
    private long floorNanos;

    /** Each step of nice is worth a factor of 1.25. */
    static int weight(int nice) {
        return (int) Math.round(NICE_0_WEIGHT / StrictMath.pow(1.25, nice));
    }

    boolean isEmpty() {
        return size == 0;
    }

    int size() {
        return size;
    }

    Task get(int index) {
        return waiting.get(index);
    }

    /** Admits a task that has slept, or comes from another CPU. */
    void arrive(Task task, long now) {
        task.virtualNanos = floorNanos + Math.max(task.virtualNanos - (now - task.leftQueueAt), -SLEEPER_CREDIT_NANOS);
        waiting.add(task);
        size++;
    }

    void leave(Task task, long now) {
        size -= waiting.remove(task) ? 1 : 0;
        task.virtualNanos -= floorNanos;
        task.leftQueueAt = now;
    }

    /** Takes back the running task. One that was preempted keeps its place at the head of its priority. */
    void putBack(Task task, boolean preempted) {
        waiting.add(preempted ? 0 : size, task);
        size++;
    }

    Task best() {
        Task best = waiting.get(0);
        for (int i = 1; i < size; i++) {
            if (outranks(waiting.get(i), best, 0)) {
                best = waiting.get(i);
            }
        }
        return best;
    }

    Task takeBest() {
        Task best = best();
        waiting.remove(best);
        size--;
        return best;
    }

    /** Whether {@code task} should run before {@code other}. Between fair tasks it needs a lead of {@code margin}. */
    static boolean outranks(Task task, Task other, long marginNanos) {
        return (task.priority == Task.FAIR && other.priority == Task.FAIR)
                ? task.virtualNanos + marginNanos < other.virtualNanos
                : task.priority > other.priority;
    }

    void charge(Task running, long nanos) {
        if (running.priority != Task.FAIR) {
            running.virtualNanos = Math.max(running.virtualNanos, floorNanos);
            return;
        }
        running.virtualNanos += nanos * NICE_0_WEIGHT / running.weight;
        long least = running.virtualNanos;
        for (int i = 0; i < size; i++) {
            if (waiting.get(i).priority == Task.FAIR) {
                least = Math.min(least, waiting.get(i).virtualNanos);
            }
        }
        floorNanos = Math.max(floorNanos, least);
        running.virtualNanos =
                Math.min(running.virtualNanos, floorNanos + MAX_DEBT_NANOS * NICE_0_WEIGHT / running.weight);
    }
}

package dev.kvmsim.torture.lock;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import java.util.ArrayList;
import java.util.List;

/** {@code rt_boost}: moves writers into and out of the real-time class, whatever they are doing at the time. */
final class Booster {
    private static final int HIGHEST_PRIORITY = 50;

    private final Kernel kernel;
    private final int factor;
    private final int basePriority;
    private final List<Task> writers = new ArrayList<>();
    private final Mark changed;
    private final WaitQueue allRetired;
    private int retired;

    /** @param factor about how many operations of a writer there are to each change, or 0 for no changes */
    Booster(Kernel kernel, int factor, int basePriority) {
        this.kernel = kernel;
        this.factor = factor;
        allRetired = new WaitQueue(kernel);
        this.basePriority = basePriority;
        changed = kernel.machine().mark("locktorture: writer's priority changed");
    }

    /** The running task is a writer. */
    void enrol() {
        writers.add(kernel.current());
        if (basePriority != Task.FAIR) {
            kernel.scheduler().setPriority(kernel.current(), basePriority);
        }
    }

    /** The running writer is done. It must not exit while another could still change its priority. */
    void retire() {
        retired++;
        allRetired.wakeAll();
        allRetired.await(() -> retired == writers.size());
    }

    /**
     * A writer has just let go of the lock, so the others are in the middle of a hand-over. Writers make the changes
     * themselves: a thread apart would go on after a lost wake-up, and soon undo it.
     */
    void maybeChange() {
        Machine machine = kernel.machine();
        if (factor > 0 && machine.oneIn(factor)) {
            changed.hit();
            Task task = writers.get(machine.draw(writers.size()));
            boolean boosts = task.ownPriority() == basePriority;
            kernel.scheduler().setPriority(task, boosts ? 1 + machine.draw(HIGHEST_PRIORITY) : basePriority);
        }
    }
}

package dev.kvmsim.torture;

import dev.kvmsim.kernel.EnvironmentParams;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Softirqs;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import java.util.ArrayList;
import java.util.List;

/** The threads that stand for the rest of a busy kernel, as {@link EnvironmentParams} asks. */
final class Environment {
    /** Above any priority that it gives, so that it can always take that back. */
    private static final int PRIORITY = 60;

    private static final long LONGEST_RAISE_NANOS = 2 * Nanos.MILLISECOND;

    private final Kernel kernel;
    private final Machine machine;
    private final List<Task> threads = new ArrayList<>();

    Environment(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
    }

    void start() {
        repeat(
                EnvironmentParams.SPURIOUS_SOFTIRQS,
                () -> kernel.ipis()
                        .call(
                                machine.draw(kernel.presentCpus()),
                                () -> kernel.softirqs().raise(Softirqs.Kind.RCU)));
        repeat(EnvironmentParams.MEMORY_PRESSURE, () -> Allocator.of(kernel).reclaim());
    }

    /** The tasks must live until {@link #stop}. */
    void startChangingPriorities(List<Task> tasks) {
        repeat(EnvironmentParams.PRIORITY_CHANGES, () -> raiseForAMoment(tasks.get(machine.draw(tasks.size()))));
    }

    private void raiseForAMoment(Task task) {
        if (task.ownPriority() == Task.FAIR && !task.isDead()) {
            kernel.scheduler().setPriority(task, 1 + machine.draw(PRIORITY - 1));
            kernel.tasks().sleep(machine.draw(LONGEST_RAISE_NANOS));
            kernel.scheduler().setPriority(task, Task.FAIR);
        }
    }

    private void repeat(Param<Long> longestPause, Runnable action) {
        long nanos = kernel.settings().get(longestPause);
        if (nanos > 0) {
            threads.add(kernel.tasks().spawn(longestPause.shortName(), () -> {
                kernel.scheduler().setPriority(kernel.current(), PRIORITY);
                while (!kernel.tasks().shouldStop()) {
                    kernel.tasks().nap(nanos / 8 + machine.draw(nanos - nanos / 8));
                    action.run();
                }
            }));
        }
    }

    void stop() {
        threads.forEach(kernel.tasks()::stop);
    }
}

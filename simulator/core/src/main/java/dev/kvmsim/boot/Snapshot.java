package dev.kvmsim.boot;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.torture.TortureModule;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Prints the state of a guest that has been stopped in mid-run. */
final class Snapshot {
    private Snapshot() {}

    static void print(Kernel kernel, Algorithms algorithms, @Nullable TortureModule module) {
        Console console = kernel.console();
        List<Task> tasks = kernel.tasks().peekAll();
        console.print("Run queues:");
        for (int cpu = 0; cpu < kernel.presentCpus(); cpu++) {
            console.print(
                    " CPU " + cpu + ": " + (kernel.hotplug().isOnline(cpu) ? queue(kernel, tasks, cpu) : "offline"));
        }
        console.print("Tasks:");
        tasks.forEach(console::showTask);
        console.print("RCU tree:");
        if (algorithms.printState()) {
            return;
        }
        algorithms.system().dumpState();
        if (module != null && !kernel.settings().text(Flavours.TORTURE_TYPE).matches("(rcu|sched).*")) {
            console.print("Under test:");
            module.dumpState();
        }
    }

    private static String queue(Kernel kernel, List<Task> tasks, int cpu) {
        Task running = kernel.currentOn(cpu);
        String waiting = tasks.stream()
                .filter(task -> task.cpu() == cpu && task.isOnRunQueue() && !task.isRunning())
                .map(Task::toString)
                .collect(Collectors.joining(", "));
        return (running.isIdle() ? "idle" : "running " + running) + (waiting.isEmpty() ? "" : "; waiting: " + waiting);
    }
}

package dev.kvmsim.trace;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import java.util.List;
import java.util.stream.Collectors;

/** Prints the run queues and tasks of a guest that has been stopped in mid-run. */
public final class Snapshot {
    private Snapshot() {}

    public static void print(Kernel kernel) {
        Console console = kernel.console();
        List<Task> tasks = kernel.tasks().peekAll();
        console.print("Run queues:");
        for (int cpu = 0; cpu < kernel.presentCpus(); cpu++) {
            console.print(
                    " CPU " + cpu + ": " + (kernel.hotplug().isOnline(cpu) ? queue(kernel, tasks, cpu) : "offline"));
        }
        console.print("Tasks:");
        tasks.forEach(console::showTask);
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

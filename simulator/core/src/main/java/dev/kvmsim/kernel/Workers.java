package dev.kvmsim.kernel;

import dev.kvmsim.machine.Channel;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** The threads behind workqueues. The pool grows as needed, so work that sleeps never holds up other work. */
public final class Workers {
    private final class Worker {
        private final Task task;
        private final Channel order = new Channel(kernel.machine());
        private @Nullable Runnable job;

        Worker() {
            task = kernel.tasks().create("kworker/u" + count++, this::run).asleep();
        }

        private void run() {
            Scheduler scheduler = kernel.scheduler();
            while (true) {
                scheduler.prepareToSleep();
                Runnable next = job;
                if (next == null) {
                    scheduler.schedule();
                    continue;
                }
                scheduler.stayAwake();
                scheduler.setAffinity(task, task.affinity); // It may not have slept since its last job.
                if (lateNanos > 0 && kernel.machine().oneIn(2)) {
                    kernel.tasks().sleep(kernel.machine().draw(lateNanos));
                }
                order.receive();
                next.run();
                job = null;
                idle.push(this);
            }
        }
    }

    private final Kernel kernel;
    private final Deque<Worker> idle = new ArrayDeque<>();
    private final long lateNanos;
    private int count;

    Workers(Kernel kernel) {
        this.kernel = kernel;
        lateNanos = kernel.settings().get(EnvironmentParams.LATE_WORK);
    }

    /** Has a thread on one of {@code cpus} run the job, which sees all that the caller has done. */
    public void assign(Runnable job, CpuMask cpus) {
        Worker worker = idle.isEmpty() ? new Worker() : idle.pop();
        worker.job = job;
        worker.task.affinity = cpus;
        worker.order.publish();
        kernel.scheduler().wake(worker.task);
    }
}

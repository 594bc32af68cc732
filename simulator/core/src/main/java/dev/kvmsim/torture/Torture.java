package dev.kvmsim.torture;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Nanos;
import java.util.ArrayList;
import java.util.List;

/**
 * One loaded test's threads and the services around them. The flags here are not cells: the framework is not under
 * test, and gives the threads no ordering that could hide a missing barrier.
 */
public final class Torture {
    private static final long STEP_CHECK_NANOS = 50 * Nanos.MILLISECOND;

    private final Testbed testbed;
    private final Kernel kernel;
    private final FrameworkParams params;
    private final String type;
    private final int verbosity;
    private final List<Task> threads = new ArrayList<>();
    private final List<Task> movable = new ArrayList<>();
    private final List<WaitQueue> queues = new ArrayList<>();
    private final WaitQueue resumed;
    private final OnOff onOff;

    private final Environment environment;
    private boolean runnable;
    private boolean hushed;
    private boolean stuttering;
    private boolean stopping;

    /** @param type the {@code torture_type}, which starts each line of output */
    public Torture(Testbed testbed, FrameworkParams params, String type) {
        this.testbed = testbed;
        this.params = params;
        this.type = type;
        kernel = testbed.kernel();
        verbosity = kernel.settings().get(params.verbose());
        runnable = kernel.settings().get(params.runnable());
        resumed = waitQueue();
        onOff = new OnOff(this, params);
        environment = new Environment(kernel);
    }

    public Testbed testbed() {
        return testbed;
    }

    public Kernel kernel() {
        return kernel;
    }

    public OnOff onOff() {
        return onOff;
    }

    // Output.

    public String type() {
        return type;
    }

    /** {@code rcu-torture:} */
    public String tag() {
        return type + "-torture:";
    }

    public void print(String text) {
        kernel.console().print(tag() + " " + text);
    }

    public void verbose(String text) {
        if (verbosity > 0) {
            print(text);
        }
    }

    boolean isVeryVerbose() {
        return verbosity > 1;
    }

    public void printStart(String parameters) {
        kernel.console().print(tag() + "--- Start of test: " + parameters);
    }

    /** Any warning makes the verdict FAILURE, as do the module's own {@code errors}. */
    public void printEnd(boolean errors, String hotplugVerdict, String parameters) {
        testbed.oracle().noteEnded();
        String verdict =
                errors || kernel.console().alarms() > 0 ? "FAILURE" : onOff.hasFailures() ? hotplugVerdict : "SUCCESS";
        kernel.console().print(tag() + "--- End of test: " + verdict + ": " + parameters);
    }

    // Threads.

    /** Starts a thread that the shuffler moves. Its body returns once {@link #mustStop}. */
    public Task spawn(String name, Runnable body) {
        Task task = spawnFixed(name, body);
        movable.add(task);
        return task;
    }

    /** Starts a thread that the shuffler leaves alone. */
    public Task spawnFixed(String name, Runnable body) {
        verbose("Creating " + name + " task");
        Task task = kernel.tasks().spawn(name, () -> {
            verbose(name + " task started");
            body.run();
            verbose(name + " is stopping");
        });
        threads.add(task);
        return task;
    }

    /** Starts the statistics, stutter, hotplug and, if {@code shuffles}, shuffle threads that the parameters ask for. */
    public void startServices(String statisticsThread, Runnable printStatistics, boolean shuffles) {
        Settings settings = kernel.settings();
        every(settings.get(params.statInterval()), statisticsThread, printStatistics);
        every(settings.get(params.stutter()), "torture_stutter", this::toggleStutter);
        if (shuffles && kernel.presentCpus() > 1) {
            every(settings.get(params.shuffleInterval()), "torture_shuffle", new Shuffler(kernel, movable)::shuffle);
        }
        int mostSteps = settings.get(TestbedParams.MOST_STEPS);
        every(mostSteps > 0 ? STEP_CHECK_NANOS : 0, "torture_limit", () -> {
            if (kernel.machine().steps() > mostSteps) {
                testbed.shutdown().request();
            }
        });
        onOff.start();
        environment.start();
    }

    /** Has {@code tasks} change their priority now and then, if the parameters ask for that. */
    public void startChangingPriorities(List<Task> tasks) {
        environment.startChangingPriorities(tasks);
    }

    private void every(long nanos, String name, Runnable action) {
        if (nanos > 0) {
            spawnFixed(name, () -> {
                while (sleep(nanos)) {
                    action.run();
                }
            });
        }
    }

    /** A queue whose waiters are woken when the test stops. Their conditions must include {@link #mustStop}. */
    public WaitQueue waitQueue() {
        WaitQueue queue = new WaitQueue(kernel);
        queues.add(queue);
        return queue;
    }

    public boolean mustStop() {
        return stopping;
    }

    /** Sleeps for {@code nanos}, or until the test stops. Returns whether it is still running. */
    public boolean sleep(long nanos) {
        long until = kernel.machine().now() + nanos;
        do {
            kernel.scheduler().prepareToSleep();
            if (stopping) {
                kernel.scheduler().stayAwake();
                return false;
            }
            kernel.tasks().scheduleUntil(until);
        } while (kernel.machine().now() < until);
        return !stopping;
    }

    /** Tells every thread to stop, and waits until all have. */
    public void stopThreads() {
        environment.stop();
        stopping = true;
        queues.forEach(WaitQueue::wakeAll);
        threads.forEach(kernel.scheduler()::wake);
        for (Task thread : threads) {
            verbose("Stopping " + thread.name() + " task");
            kernel.tasks().join(thread);
        }
    }

    // Pauses.

    public boolean isRunnable() {
        return runnable;
    }

    public boolean isPaused() {
        return stuttering || hushed || !runnable;
    }

    /** Sleeps while the test is paused. Returns whether it is still running, so that it can head a thread's loop. */
    public boolean awaitRunning() {
        if (isPaused()) {
            resumed.await(() -> !isPaused() || stopping);
        }
        return !stopping;
    }

    /** Pauses or resumes the test for a purpose of its own, whatever the stutter does. */
    public void setHushed(boolean hushed) {
        this.hushed = hushed;
        resumed.wakeAll();
    }

    private void toggleStutter() {
        stuttering = !stuttering;
        resumed.wakeAll();
    }

    /** Pauses or resumes the test, as a write to {@code torture_runnable} does. */
    public void setRunnable(boolean runnable) {
        this.runnable = runnable;
        resumed.wakeAll();
    }
}

package dev.kvmsim.torture;

import dev.kvmsim.kernel.Hotplug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.machine.Nanos;
import java.util.Locale;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Takes randomly chosen CPUs offline and online, and counts how that went. */
public final class OnOff {
    /** The operations in one direction, with their times in jiffies. */
    private static final class Tally {
        private long attempts;
        private long successes;
        private long failures;
        private long min = -1;
        private long max;
        private long sum;

        void succeed(long jiffies) {
            successes++;
            min = min < 0 ? jiffies : Math.min(min, jiffies);
            max = Math.max(max, jiffies);
            sum += jiffies;
        }
    }

    private final Torture torture;
    private final Kernel kernel;
    private final Hotplug hotplug;
    private final long intervalNanos;
    private final long holdoffNanos;
    private final Tally online = new Tally();
    private final Tally offline = new Tally();

    private final WaitQueue released;
    private boolean held;
    private final boolean favoursNeighbours;
    private IntConsumer arrival = cpu -> {};
    private IntConsumer departure = cpu -> {};

    /** The thread, while it waits between two operations. */
    private @Nullable Task waiting;

    OnOff(Torture torture, FrameworkParams params) {
        this.torture = torture;
        kernel = torture.kernel();
        hotplug = kernel.hotplug();
        released = torture.waitQueue();
        favoursNeighbours = kernel.settings().get(TestbedParams.WHOLE_API);
        intervalNanos = kernel.settings().get(params.onoffInterval());
        holdoffNanos = kernel.settings().get(params.onoffHoldoff());
    }

    /** Sets what the thread does as soon as it has brought a CPU online. */
    public void onArrival(IntConsumer action) {
        arrival = action;
    }

    /** Sets what the thread does just before it takes a CPU offline. */
    public void onDeparture(IntConsumer action) {
        departure = action;
    }

    public boolean isEnabled() {
        return intervalNanos > 0 && hotplug.isSupported();
    }

    /** While it is held, no operation starts. */
    public void setHeld(boolean held) {
        this.held = held;
        released.wakeAll();
    }

    void start() {
        if (isEnabled()) {
            torture.spawn("torture_onoff", this::run);
            torture.testbed().disturbances().onHotplug(this::hurry);
        }
    }

    private void hurry() {
        if (waiting != null) {
            kernel.tasks().ringAlarm(waiting);
        }
    }

    private void run() {
        if (holdoffNanos > 0) {
            torture.verbose("torture_onoff begin holdoff");
            torture.sleep(holdoffNanos);
            torture.verbose("torture_onoff end holdoff");
        }
        int cpu = 0;
        while (!torture.mustStop()) {
            if (held) {
                released.await(() -> !held || torture.mustStop());
                continue;
            }
            // Neighbours share a node of the tree, and much happens only as a node loses its last CPU or gains its
            // first.
            cpu = favoursNeighbours && kernel.machine().oneIn(2)
                    ? (cpu + 1) % kernel.presentCpus()
                    : kernel.machine().draw(kernel.presentCpus());
            if (!hotplug.isOnline(cpu)) {
                operate("online", cpu, online, hotplug::bringUp);
                arrival.accept(cpu);
            } else if (hotplug.isRemovable(cpu) && hotplug.onlineCount() > 1) {
                departure.accept(cpu);
                operate("offline", cpu, offline, hotplug::takeDown);
            } else {
                continue;
            }
            if (!torture.mustStop()) {
                waiting = kernel.current();
                kernel.tasks().nap(intervalNanos);
                waiting = null;
            }
        }
        IntStream.range(0, kernel.presentCpus()).forEach(hotplug::bringUp);
    }

    private void operate(String verb, int cpu, Tally tally, IntFunction<Hotplug.Result> operation) {
        long start = kernel.jiffies();
        tally.attempts++;
        Hotplug.Result result = operation.apply(cpu);
        if (result.errno() == 0) {
            tally.succeed(kernel.jiffies() - start);
            if (torture.isVeryVerbose()) {
                kernel.console().print("%storture_onoff task: %sd %d", torture.tag(), verb, cpu);
            }
        } else {
            tally.failures++;
            kernel.console()
                    .print("%storture_onoff task: %s %d failed: errno %d", torture.tag(), verb, cpu, result.errno());
        }
    }

    boolean hasFailures() {
        return online.failures + offline.failures > 0;
    }

    /** The {@code onoff:} field of a statistics line. */
    public String statistics() {
        return String.format(
                Locale.ROOT,
                "onoff: %d/%d:%d/%d %d,%d:%d,%d %d:%d (HZ=%d)",
                online.successes,
                online.attempts,
                offline.successes,
                offline.attempts,
                online.min,
                online.max,
                offline.min,
                offline.max,
                online.sum,
                offline.sum,
                Nanos.HZ);
    }
}

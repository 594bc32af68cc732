package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.Tasks;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.machine.Channel;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.torture.DeadlineClock;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.Torture;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Cuts the test into bursts and lulls. A lost wake-up is usually hidden by the next request, which wakes the same
 * thread. In a lull no new request is made until all the earlier ones have ended, so a lost one stays lost, and its
 * deadline passes.
 */
final class LoadPhases {
    private final Torture torture;
    private final Machine machine;
    private final WatchedFlavour flavour;
    private final Deadlines deadlines;
    private final WaitQueue lullEnded;
    private final Deque<Callback> postponed = new ArrayDeque<>();
    private final Channel postponing;
    private final Mark drained;

    private final int deepRarity;

    /** Whether the end of the test must rescue nothing: it may come at any moment, or lulls are meant to be deep. */
    private final boolean endsUnaided;

    private @Nullable LoneRequests lone;
    private int busyReaders;
    private WorkloadMix mix;
    private boolean quiet;
    private long lullGivesUpAt;

    LoadPhases(Torture torture, WatchedFlavour flavour) {
        this.torture = torture;
        this.flavour = flavour;
        machine = torture.kernel().machine();
        deadlines = new Deadlines(torture.testbed(), flavour);
        lullEnded = torture.waitQueue();
        postponing = new Channel(machine);
        drained = machine.mark("torture: a lull saw every request end");
        deepRarity = torture.kernel().settings().get(TestbedParams.DEEP_LULLS);
        endsUnaided = deepRarity > 0 || torture.kernel().settings().get(TestbedParams.MOST_STEPS) > 0;
        mix = drawMix();
    }

    void start(Updates updates) {
        lone = deepRarity > 0 ? new LoneRequests(torture, flavour, updates, deadlines) : null;
        torture.spawnFixed("rcu_torture_rhythm", this::run);
    }

    /** A reader thread is about to use its CPU, until {@link #readerRests}. */
    void readerStarts() {
        busyReaders++;
    }

    void readerRests() {
        busyReaders--;
    }

    /** Lets a lull run its course, as the end of the test would rescue whatever it is waiting for. */
    void finishLull() {
        while (endsUnaided
                && quiet
                && !torture.testbed().shutdown().isAfterFailure()
                && torture.testbed().deadlineClock().now() < lullGivesUpAt) {
            torture.kernel().tasks().sleep(20 * Nanos.MILLISECOND);
            if (flavour.oldestUrgent() == null) {
                return;
            }
        }
    }

    /** Holds the requests that {@code action} makes to their deadlines, when the test's threads have stopped. */
    void watchDuring(Runnable action) {
        if (!endsUnaided) {
            action.run();
            return;
        }
        Tasks tasks = torture.kernel().tasks();
        Task watcher = tasks.spawn("rcu_torture_deadlines", () -> {
            while (!tasks.shouldStop()) {
                tasks.nap(100 * Nanos.MILLISECOND);
                deadlines.check();
            }
        });
        action.run();
        tasks.stop(watcher);
    }

    private WorkloadMix drawMix() {
        return WorkloadMix.draw(machine, torture.kernel().settings().get(RcuTortureParams.UPDATE_GAP));
    }

    WorkloadMix mix() {
        return mix;
    }

    /** Whether a new request would spoil a lull or a pause. */
    boolean isQuiet() {
        return quiet || torture.isPaused() || torture.mustStop();
    }

    /** Sleeps through pauses and lulls. Returns whether the test is still running. */
    boolean awaitBurst() {
        while (torture.awaitRunning() && quiet) {
            lullEnded.await(() -> !quiet || torture.mustStop());
        }
        return !torture.mustStop();
    }

    /** Queues a callback now, or once the lull is over. */
    void call(Callback callback) {
        if (quiet) {
            postponing.publish();
            postponed.add(callback);
        } else {
            flavour.call(callback);
        }
    }

    private void run() {
        long longestBurstNanos = torture.kernel().settings().get(RcuTortureParams.LONGEST_BURST);
        while (torture.sleep(torture.isPaused() ? Nanos.SECOND : machine.draw(longestBurstNanos))) {
            deadlines.check();
            lull();
        }
        while (flavour.hasWaiters()
                || drainsCallbacks()) { // A request that began just before the end has its deadline too.
            torture.kernel().tasks().sleep(20 * Nanos.MILLISECOND);
            deadlines.check();
        }
    }

    /** Otherwise they are left to the test's last barrier, which is then tested too. */
    private boolean drainsCallbacks() {
        return endsUnaided
                && flavour.oldestUrgent() != null
                && torture.testbed().oracle().isEnabled();
    }

    private void lull() {
        DeadlineClock deadlineClock = torture.testbed().deadlineClock();
        lullGivesUpAt = deadlineClock.now() + deadlines.limitNanos() + Nanos.SECOND;
        long startedAt = machine.now();
        LoneRequests deep = lone != null && machine.oneIn(deepRarity) ? lone : null;
        quiet = true;
        if (deep != null) {
            torture.onOff().setHeld(true); // Each operation waits for grace periods.
        }
        // Threads that had already decided on a request still make it, so a few are to be expected. More means a flood.
        long limit = flavour.requestsBegun() + 16 + 2L * torture.kernel().presentCpus();
        while (flavour.oldestUrgent() != null
                && flavour.requestsBegun() < limit
                && deadlineClock.now() < lullGivesUpAt
                && torture.sleep(
                        Nanos.MILLISECOND + Math.min((machine.now() - startedAt) / 8, 100 * Nanos.MILLISECOND))) {
            deadlines.check();
        }
        if (flavour.oldestUrgent() == null) {
            drained.hit();
            if (deep != null && machine.oneIn(2)) {
                deep.run(() -> busyReaders == 0);
            }
        }
        if (deep != null) {
            torture.onOff().setHeld(false);
        }
        mix = drawMix();
        quiet = false;
        while (!postponed.isEmpty()) {
            postponing.receive();
            flavour.call(postponed.remove());
        }
        lullEnded.wakeAll();
    }
}

package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.EnvironmentParams;
import dev.kvmsim.kernel.Timer;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.torture.DeadlineClock;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.Torture;
import java.util.function.BooleanSupplier;

/**
 * Makes a few requests, one at a time, while the rest of the test is paused. Each must then wake everything that it
 * needs, and a caller that blocks must be served promptly, not by some timer that exists for lazy work.
 * Half of the time some CPUs are kept busy meanwhile.
 */
final class LoneRequests extends SideTest {
    private static final int MOST = 3;
    private static final int BARRIER_RARITY = 3;
    private static final int RUN_RARITY = 3;
    private static final int RUN_DOUBLINGS = 6;
    private static final int MOST_RACES = 8;

    private static final long LONGEST_GAP_NANOS = 300 * Nanos.MICROSECOND;
    private static final long LOOK_NANOS = 10 * Nanos.MILLISECOND;

    /** Well above the 100 ms for which the Tasks flavours rest between grace periods, and below their lazy 250 ms. */
    private static final long PROMPT_NANOS = 170 * Nanos.MILLISECOND;

    /** With no reader in its way, a request gets this long. A CPU that has no tick may take a second over a grace period. */
    private static final long LONGEST_NANOS = 5 * Nanos.SECOND;

    private static final long SLOW_NANOS = 300 * Nanos.MILLISECOND;

    private final Updates updates;
    private final Deadlines deadlines;
    private final BusyCpus busyCpus;
    private final WaitQueue asked;
    private final Mark made;
    private final Mark running;
    private final long promptNanos;
    private boolean busy;
    private boolean blocks;
    private long requestedAt = Nanos.NEVER;

    LoneRequests(Torture torture, WatchedFlavour flavour, Updates updates, Deadlines deadlines) {
        super(torture, flavour);
        this.updates = updates;
        this.deadlines = deadlines;
        busyCpus = new BusyCpus(kernel, flavour);
        asked = torture.waitQueue();
        made = machine.mark("torture: a request was made on an idle machine");
        running = machine.moment("torture: a lone callback runs");
        Settings settings = kernel.settings();
        promptNanos = PROMPT_NANOS
                + 2
                        * (settings.get(TestbedParams.JITTER_SPIN)
                                + settings.get(EnvironmentParams.LATE_TIMERS)
                                + settings.get(EnvironmentParams.LATE_WORK));
        torture.spawnFixed("rcu_torture_lone", this::serve);
    }

    /** Has the requests made, and watches them. {@code readersRest} says whether no reader thread is using a CPU. */
    void run(BooleanSupplier readersRest) {
        torture.setHushed(true);
        // Only Linux's flavours have a sequence. A plugin has no way to make a busy CPU reschedule.
        if (machine.oneIn(2) && deadlines.hasSequence()) {
            busyCpus.during(() -> watch(readersRest));
        } else {
            watch(readersRest);
        }
        if (!torture.mustStop()) {
            flavour.checkAtRest();
        }
        torture.setHushed(false);
    }

    private void watch(BooleanSupplier readersRest) {
        busy = true;
        asked.wakeAll();
        BooleanSupplier unexplained = () -> blocks && readersRest.getAsBoolean() && !flavour.hasReaders();
        while (busy && look()) {
            if (deadlines.idleNanos() > LOOK_NANOS && unexplained.getAsBoolean()) {
                machine.disturber().suspendDuring(() -> demandProgress(unexplained));
            } else if (machine.now() - requestedAt > SLOW_NANOS) {
                machine.disturber().suspendDuring(this::demandEnd);
            }
        }
    }

    private void demandEnd() {
        DeadlineClock deadlineClock = torture.testbed().deadlineClock();
        long request = requestedAt;
        long since = deadlineClock.now();
        while (look() && requestedAt == request && flavour.oldestUrgent() != null) {
            if (flavour.hasReaders() || deadlines.idleNanos() > LOOK_NANOS) {
                return;
            }
            if (deadlineClock.now() - since > LONGEST_NANOS) {
                deadlines.reportSlow();
                requestedAt = Nanos.NEVER;
            }
        }
    }

    private boolean look() {
        boolean goesOn = torture.sleep(LOOK_NANOS);
        deadlines.check();
        return goesOn;
    }

    private void demandProgress(BooleanSupplier unexplained) {
        DeadlineClock deadlineClock = torture.testbed().deadlineClock();
        long since = deadlineClock.now();
        while (look() && unexplained.getAsBoolean() && deadlines.idleNanos() >= deadlineClock.now() - since) {
            if (deadlineClock.now() - since > promptNanos) {
                deadlines.reportKeptWaiting();
                return;
            }
        }
    }

    private void serve() {
        while (true) {
            asked.await(() -> busy || torture.mustStop());
            if (torture.mustStop()) {
                return;
            }
            for (int left = 1 + machine.draw(MOST); left > 0; left--) {
                moveToAnyCpu();
                kernel.tasks().sleep(machine.draw(LOOK_NANOS));
                requestedAt = machine.now();
                request();
                requestedAt = Nanos.NEVER;
            }
            busy = false;
        }
    }

    private void request() {
        made.hit();
        if (flavour.offers(Flavour.Asynchronous.class) && machine.oneIn(BARRIER_RARITY)) {
            if (machine.oneIn(2)) {
                flavour.callLazily(new Callback("rcu_torture_lone_cb", () -> {}));
                flavour.barrier();
            } else {
                for (int left = 1 + machine.draw(MOST_RACES); left > 0; left--) {
                    raceBarrierWithCallback();
                }
            }
            return;
        }
        if (flavour.offers(Flavour.Asynchronous.class) && machine.oneIn(RUN_RARITY)) {
            leaveCallbacks();
            return;
        }
        UpdateKind kind = updates.any();
        blocks = kind.method() == UpdateKind.Method.SYNCHRONOUS || kind.method() == UpdateKind.Method.EXPEDITED;
        updates.awaitGracePeriod(kind);
        blocks = false;
    }

    /**
     * Queues a run of callbacks, from this task or from an interrupt of its CPU once that is idle, and leaves them to end
     * unaided. A long run crosses the limits on a queue's length and rate, and its last callback has none to follow it.
     */
    private void leaveCallbacks() {
        int count = 1 + machine.draw(1 << machine.draw(RUN_DOUBLINGS));
        Runnable queue = () -> {
            for (int left = count; left > 0; left--) {
                flavour.call(new Callback("rcu_torture_lone_cb", () -> {}));
                if (machine.oneIn(4)) {
                    machine.delay(machine.draw(LONGEST_GAP_NANOS));
                }
            }
        };
        if (flavour.traits().contains(Flavour.Trait.IRQ_READERS) && machine.oneIn(2)) {
            Timer timer = machine.oneIn(2)
                    ? kernel.timers().hrtimer(queue)
                    : kernel.timers().timer(queue);
            timer.start(machine.draw(Nanos.JIFFY));
            kernel.tasks().sleep(LOOK_NANOS);
            timer.cancelAndWait();
        } else {
            queue.run();
        }
        while (flavour.oldestUrgent() != null && !torture.mustStop()) {
            kernel.tasks().sleep(LOOK_NANOS);
        }
    }

    /** A barrier has a short cut for when nothing is queued, and can be wrong to take it only as the last callback ends. */
    private void raceBarrierWithCallback() {
        boolean[] runs = {false};
        flavour.call(new Callback("rcu_torture_lone_cb", () -> {
            runs[0] = true;
            running.hit();
        }));
        moveToAnyCpu();
        // To a Tasks flavour a task that never sleeps is a reader.
        while (!runs[0] && !torture.mustStop()) {
            if (machine.delayUntilMoment(Nanos.MILLISECOND) || machine.oneIn(2)) {
                kernel.preemption().reschedulePoint();
            } else {
                kernel.tasks().sleep(Nanos.MICROSECOND);
            }
        }
        flavour.barrier();
    }
}

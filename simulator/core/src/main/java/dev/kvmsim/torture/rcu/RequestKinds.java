package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.Timer;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.torture.Torture;

/** The requests that {@link LoneRequests} makes. Each returns once it has been served, and any thread may make it. */
final class RequestKinds extends SideTest {
    private static final int BARRIER_RARITY = 3;
    private static final int RUN_RARITY = 3;
    private static final int RUN_DOUBLINGS = 6;
    private static final int MOST_RACES = 8;
    private static final long LONGEST_GAP_NANOS = 300 * Nanos.MICROSECOND;
    private static final long LOOK_NANOS = 10 * Nanos.MILLISECOND;

    private final Updates updates;
    private final Mark running;
    private int blocked;

    RequestKinds(Torture torture, WatchedFlavour flavour, Updates updates) {
        super(torture, flavour);
        this.updates = updates;
        running = machine.moment("torture: a lone callback runs");
    }

    /** Whether a caller is asleep in a wait that the flavour knows to be urgent. */
    boolean isAnyBlocked() {
        return blocked > 0;
    }

    Runnable draw() {
        if (flavour.offers(Flavour.Asynchronous.class) && machine.oneIn(BARRIER_RARITY)) {
            return machine.oneIn(2) ? this::flushLazyCallback : this::raceBarriers;
        }
        if (flavour.offers(Flavour.Asynchronous.class) && machine.oneIn(RUN_RARITY)) {
            return this::leaveCallbacks;
        }
        UpdateKind kind = updates.any();
        return () -> await(kind);
    }

    private void await(UpdateKind kind) {
        int blocks =
                kind.method() == UpdateKind.Method.SYNCHRONOUS || kind.method() == UpdateKind.Method.EXPEDITED ? 1 : 0;
        blocked += blocks;
        updates.awaitGracePeriod(kind);
        blocked -= blocks;
    }

    private void flushLazyCallback() {
        flavour.callLazily(new Callback("rcu_torture_lone_cb", () -> {}));
        flavour.barrier();
    }

    private void raceBarriers() {
        for (int left = 1 + machine.draw(MOST_RACES); left > 0; left--) {
            raceBarrierWithCallback();
        }
    }

    /**
     * Queues a run of callbacks, from this task or from an interrupt of its CPU once that is idle, and leaves them to end
     * unaided. A long run crosses the limits on a queue's length and rate, and its last callback has none to follow it.
     */
    private void leaveCallbacks() {
        int count = 1 + machine.draw(1 << machine.draw(RUN_DOUBLINGS));
        int[] pending = {0};
        Runnable queue = () -> {
            for (int left = count; left > 0; left--) {
                pending[0]++;
                flavour.call(new Callback("rcu_torture_lone_cb", () -> pending[0]--));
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
        while (pending[0] > 0 && !torture.mustStop()) {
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

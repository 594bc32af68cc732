package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Ordering;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.torture.Torture;

/** Has several threads queue a callback each, calls the barrier operation, and checks that all have run. */
final class BarrierTest extends SideTest {
    private static final long STAGGER_NANOS = 6 * Nanos.MILLISECOND;

    private final LoadPhases phases;
    private final Counters counters;
    private final int threads;
    private final Cell round;
    private final Cell toQueue;
    private final Cell invoked;
    private final WaitQueue roundBegan;
    private final WaitQueue allQueued;

    BarrierTest(Torture torture, WatchedFlavour flavour, LoadPhases phases, Counters counters) {
        super(torture, flavour);
        this.phases = phases;
        this.counters = counters;
        threads = kernel.settings().get(RcuTortureParams.BARRIER_CALLBACKS);
        round = machine.cell("barrierTest.round", 0);
        toQueue = machine.cell("barrierTest.toQueue", 0);
        invoked = machine.cell("barrierTest.invoked", 0);
        roundBegan = torture.waitQueue();
        allQueued = torture.waitQueue();
    }

    void start() {
        if (threads <= 0) {
            return;
        }
        if (!flavour.offers(Flavour.Asynchronous.class)) {
            torture.print("Call or barrier ops missing for " + torture.type() + ",");
            torture.print("RCU barrier testing omitted from run.");
            return;
        }
        for (int i = 0; i < threads; i++) {
            torture.spawn("rcu_torture_barrier_cbs", this::queueEachRound);
        }
        torture.spawn("rcu_torture_barrier", this::run);
    }

    private void queueEachRound() {
        for (long done = 0; ; done++) {
            long last = done;
            roundBegan.await(() -> round.readAcquire() != last || torture.mustStop());
            if (torture.mustStop()) {
                return;
            }
            if (machine.oneIn(2)) { // Spreads the round's callbacks over more than one grace period.
                kernel.tasks().sleep(machine.draw(STAGGER_NANOS));
            }
            // The count is relaxed, so that only the barrier under test can make it visible.
            Callback callback = new Callback("rcu_torture_barrier_cbf", () -> invoked.fetchAdd(1, Ordering.RELAXED));
            Runnable queue = machine.oneIn(4) ? () -> flavour.callLazily(callback) : () -> flavour.call(callback);
            if (machine.oneIn(2) || !kernel.ipis().call(machine.draw(kernel.presentCpus()), queue)) {
                queue.run();
            }
            if (toQueue.fetchAdd(-1, Ordering.FULL) == 1) {
                allQueued.wakeAll();
            }
        }
    }

    private void run() {
        long pauseNanos = kernel.settings().get(RcuTortureParams.LONGEST_BURST) / 4;
        while (phases.awaitBurst()) {
            long expected = invoked.peek() + threads;
            toQueue.writeOnce(threads);
            round.writeRelease(round.peek() + 1);
            roundBegan.wakeAll();
            allQueued.await(() -> toQueue.readAcquire() == 0 || torture.mustStop());
            if (torture.mustStop()) {
                return;
            }
            dawdle();
            counters.barrierAttempts++;
            flavour.barrier();
            check(expected);
            torture.sleep(machine.draw(pauseNanos));
        }
    }

    /** Varies how far the callbacks have got: still waiting for their grace period, or just about to run. */
    private void dawdle() {
        switch (machine.draw(6)) {
            case 0 -> kernel.tasks().sleep(machine.draw(20 * Nanos.MILLISECOND));
            case 1 -> flavour.synchronize();
            default -> {}
        }
    }

    private void check(long expected) {
        long seen = invoked.readOnce();
        if (seen >= expected) {
            counters.barrierSuccesses++;
            return;
        }
        counters.barrierErrors++;
        kernel.console().print("barrier_cbs_invoked = %d, n_barrier_cbs = %d", seen - expected + threads, threads);
        kernel.console().alarm();
        while (invoked.peek() < expected && torture.sleep(10 * Nanos.MILLISECOND)) {
            flavour.barrier(); // The next round must start from a known count.
        }
    }
}

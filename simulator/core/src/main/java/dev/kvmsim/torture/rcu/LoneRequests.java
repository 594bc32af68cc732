package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.EnvironmentParams;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.torture.DeadlineClock;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.Torture;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.BooleanSupplier;

/**
 * Makes requests, one at a time or up to three that overlap, while the rest of the test is paused. Each must then wake
 * all that it needs, and a caller that blocks must be served promptly, not by some timer that exists for lazy work.
 * Half of the time some CPUs are kept busy meanwhile.
 */
final class LoneRequests extends SideTest {
    private static final int ROUND_DOUBLINGS = 4;
    private static final int FOLLOWERS = 2;
    private static final int MOST_MOMENTS = 4;
    private static final int CUE_MILLISECONDS = 30;
    private static final int CUE_DOUBLINGS = 10;
    private static final long HEAD_START_NANOS = 30 * Nanos.MICROSECOND;
    private static final long LOOK_NANOS = 10 * Nanos.MILLISECOND;

    /** Well above the 100 ms for which the Tasks flavours rest between grace periods, and below their lazy 250 ms. */
    private static final long PROMPT_NANOS = 170 * Nanos.MILLISECOND;

    /** With no reader in its way, a request gets this long. A CPU that has no tick may take a second over a grace period. */
    private static final long LONGEST_NANOS = 5 * Nanos.SECOND;

    private static final long SLOW_NANOS = 300 * Nanos.MILLISECOND;

    private final RequestKinds requests;
    private final Deadlines deadlines;
    private final BusyCpus busyCpus;
    private final WaitQueue asked;
    private final Mark made;
    private final Deque<Runnable> toFollow = new ArrayDeque<>();
    private final long promptNanos;
    private boolean busy;
    private int following;
    private long requestedAt = Nanos.NEVER;

    LoneRequests(Torture torture, WatchedFlavour flavour, Updates updates, Deadlines deadlines) {
        super(torture, flavour);
        requests = new RequestKinds(torture, flavour, updates);
        this.deadlines = deadlines;
        busyCpus = new BusyCpus(kernel, flavour);
        asked = torture.waitQueue();
        made = machine.mark("torture: a request was made on an idle machine");

        Settings settings = kernel.settings();
        promptNanos = PROMPT_NANOS
                + 2
                        * (settings.get(TestbedParams.JITTER_SPIN)
                                + settings.get(EnvironmentParams.LATE_TIMERS)
                                + settings.get(EnvironmentParams.LATE_WORK));
        torture.spawnFixed("rcu_torture_lone", this::serve);
        for (int i = 0; i < FOLLOWERS; i++) {
            torture.spawnFixed("rcu_torture_follower", this::follow);
        }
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
        BooleanSupplier unexplained =
                () -> requests.isAnyBlocked() && readersRest.getAsBoolean() && !flavour.hasReaders();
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
        Ledger.Entry oldest = flavour.oldestUrgent();
        long since = deadlineClock.now();
        while (look() && oldest != null && oldest.isOpen()) {
            if (flavour.hasReaders() || deadlines.idleNanos() > LOOK_NANOS) {
                return;
            }
            if (deadlineClock.now() - since > LONGEST_NANOS) {
                deadlines.reportSlow();
                requestedAt = Nanos.NEVER;
                return;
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
        while (awaitTurn(() -> busy)) {
            for (int left = 1 + machine.draw(1 << machine.draw(ROUND_DOUBLINGS + 1));
                    left > 0 && !torture.mustStop();
                    left--) {
                moveToAnyCpu();
                kernel.tasks().sleep(machine.draw(LOOK_NANOS));
                makeRound();
            }
            busy = false;
        }
    }

    private boolean awaitTurn(BooleanSupplier condition) {
        asked.await(() -> condition.getAsBoolean() || torture.mustStop());
        return !torture.mustStop();
    }

    private void makeRound() {
        Runnable first = requests.draw();
        for (int left = machine.oneIn(2) ? 0 : 1 + machine.draw(FOLLOWERS); left > 0; left--) {
            toFollow.add(machine.oneIn(4) ? requests.draw() : first);
            following++;
        }
        if (following > 0) {
            asked.wakeAll();
            kernel.tasks().sleep(HEAD_START_NANOS);
        }
        make(first);
        awaitTurn(() -> following == 0);
        requestedAt = Nanos.NEVER;
    }

    private void make(Runnable request) {
        made.hit();
        requestedAt = machine.now();
        request.run();
        requestedAt = machine.now();
    }

    private void follow() {
        while (awaitTurn(() -> !toFollow.isEmpty())) {
            Runnable request = toFollow.poll();
            if (request != null) {
                moveToAnyCpu();
                awaitCue();
                make(request);
                following--;
                asked.wakeAll();
            }
        }
    }

    /** Mostly until a grace period starts or ends, as a request is likeliest to be lost then. */
    private void awaitCue() {
        if (machine.oneIn(3)) {
            kernel.tasks().sleep(machine.draw(HEAD_START_NANOS << machine.draw(CUE_DOUBLINGS)));
            return;
        }
        int moments = 1 + machine.draw(MOST_MOMENTS);
        for (int left = CUE_MILLISECONDS; left > 0 && !torture.mustStop(); left--) {
            if (machine.delayUntilMoment(Nanos.MILLISECOND) && --moments == 0) {
                return;
            }
            kernel.preemption().reschedulePoint();
        }
    }
}

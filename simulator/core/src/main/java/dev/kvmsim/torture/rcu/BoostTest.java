package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.Polling;
import dev.kvmsim.torture.DeadlineClock;
import dev.kvmsim.torture.Oracle;
import dev.kvmsim.torture.Torture;
import java.util.List;

/** Hogs every CPU with a real-time thread, and checks that grace periods still end: preempted readers need a boost. */
final class BoostTest {
    private static final int HOG_PRIORITY = 1;
    private static final long CHECK_NANOS = 20 * Nanos.MILLISECOND;

    /** A grace period fails the test if it takes all of a hog's turn but this. */
    private static final long MARGIN_NANOS = 500 * Nanos.MILLISECOND;

    /** How long readers get to finish once no hog runs. */
    private static final long RECOVERY_NANOS = Nanos.SECOND;

    private final Torture torture;
    private final Flavour flavour;
    private final Kernel kernel;
    private final Machine machine;
    private final Counters counters;
    private final List<Polling<?>> pollings;
    private final long intervalNanos;
    private final long durationNanos;
    private final boolean wanted;
    private long firstTestAt;
    private long excusedUntil;
    private boolean stuck;

    /** It polls the flavour itself, as it drops its last cookie and the oracle would miss that one. */
    BoostTest(Torture torture, Flavour flavour, Counters counters) {
        this.torture = torture;
        this.flavour = flavour;
        this.counters = counters;
        kernel = torture.kernel();
        machine = kernel.machine();
        Settings settings = kernel.settings();
        pollings = flavour.offers(Flavour.Polled.class) ? ((Flavour.Polled) flavour).pollings() : List.of();
        intervalNanos = settings.get(RcuTortureParams.BOOST_INTERVAL);
        durationNanos = settings.get(RcuTortureParams.BOOST_DURATION);
        int mode = settings.get(RcuTortureParams.BOOST);
        wanted = mode == 2 || (mode == 1 && flavour.traits().contains(Flavour.Trait.BOOSTS));
    }

    void start() {
        if (!wanted) {
            return;
        }
        if (pollings.isEmpty()) {
            torture.print("rcu_torture_boost: Disabled, as the flavour has no polled grace periods");
            return;
        }
        firstTestAt = machine.now() + intervalNanos;
        for (int id = 0; id < kernel.presentCpus(); id++) {
            int cpu = id;
            kernel.scheduler()
                    .setPriority(kernel.softirqs().threads().thread(cpu), HOG_PRIORITY + 1); // Timers must run.
            torture.spawnFixed("rcu_torture_boost", () -> run(cpu));
        }
    }

    private void run(int cpu) {
        Task self = kernel.current();
        kernel.scheduler().setAffinity(self, CpuMask.only(cpu));
        kernel.scheduler().setPriority(self, HOG_PRIORITY);
        if (self.ownPriority() != HOG_PRIORITY) {
            counters.boostPriorityErrors++;
        }
        for (long startAt = firstTestAt;
                torture.sleep(startAt - machine.now());
                startAt += intervalNanos + durationNanos) {
            long endAt = startAt + durationNanos;
            if (machine.cpu() == cpu && torture.isRunnable() && machine.now() < endAt) {
                counters.boostTests++;
                test(cpu, pollings.getFirst(), endAt);
            }
        }
    }

    /** A request that has yet to be met. */
    private static final class Request<C> {
        private final Polling<C> polling;
        private C cookie;
        private long madeAt;
        private boolean late;

        Request(Polling<C> polling, long now) {
            this.polling = polling;
            madeAt = now;
            cookie = polling.start();
        }

        boolean isMet() {
            return polling.hasExpired(cookie);
        }

        void renew(long now) {
            madeAt = now;
            cookie = polling.start();
        }
    }

    /** Boosting is to blame only for a grace period that ends once the hogs let the readers run. */
    private <C> void test(int cpu, Polling<C> polling, long endAt) {
        Request<C> request = new Request<>(polling, machine.now());
        DeadlineClock deadlineClock = torture.testbed().deadlineClock();
        deadlineClock.excuse(() -> hog(cpu, request, endAt));
        if (!request.late) {
            return;
        }
        long waitedNanos = machine.now() - request.madeAt;
        for (long giveUpAt = deadlineClock.now() + RECOVERY_NANOS;
                !request.isMet();
                kernel.tasks().sleep(CHECK_NANOS)) {
            if (deadlineClock.now() > giveUpAt) {
                reportStuck(request.madeAt);
                return;
            }
        }
        fail(waitedNanos);
    }

    private void hog(int cpu, Request<?> request, long endAt) {
        while (machine.now() < endAt && machine.cpu() == cpu && !torture.mustStop()) {
            machine.delay(CHECK_NANOS);
            kernel.preemption().reschedulePoint();
            if (request.isMet()) {
                request.renew(machine.now());
            } else if (machine.now() - request.madeAt > durationNanos - MARGIN_NANOS) {
                // All hogs judge alike, as the first to stop lets the preempted task run.
                excusedUntil = flavour.hasKnownInversion() ? endAt : excusedUntil;
                request.late = excusedUntil != endAt;
                return;
            }
        }
    }

    private void reportStuck(long madeAt) {
        if (!stuck) {
            stuck = true;
            torture.testbed()
                    .oracle()
                    .report(
                            "gp-hang",
                            "a grace period stays stuck when no real-time task runs",
                            "it was requested at " + Oracle.seconds(madeAt) + ", in a test of boosting");
            flavour.dumpState();
        }
    }

    private void fail(long waitedNanos) {
        if (counters.boostFailures++ == 0) {
            torture.print("rcu_torture_boost boosting failed");
            kernel.console()
                    .print(
                            "Boost inversion thread ->rt_priority %d jiffies %d",
                            HOG_PRIORITY, waitedNanos / Nanos.JIFFY);
        }
        kernel.console().alarm();
    }
}

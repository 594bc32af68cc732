package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.RcuParams;
import dev.kvmsim.rcu.Sequence;
import dev.kvmsim.torture.DeadlineClock;
import dev.kvmsim.torture.Torture;
import java.util.ArrayDeque;
import java.util.Deque;

/** Checks that grace periods keep ending while one thread floods its CPU with callbacks, and while it just spins. */
final class ForwardProgressTest extends SideTest {
    private static final long FLOOD_NANOS = 8 * Nanos.SECOND;
    private static final long FLOOD_GAP_NANOS = 400 * Nanos.MICROSECOND;
    private static final int FLOOD_BATCH = 128;
    private static final int MAX_IN_FLIGHT = 30_000;

    /** A flood passes once this many callbacks have each been through {@link #ROUNDS} grace periods. */
    private static final int VETERANS = 100;

    private static final int ROUNDS = 3;

    /** The work in each callback of a chain. Without any, Tiny RCU would spin through millions of grace periods. */
    private static final long LINK_NANOS = 50 * Nanos.MICROSECOND;

    private final int id;
    private final boolean onlyWhenAsked;

    /** The callbacks that have run, by how often, to be queued again. It is the checker's own, so it has no lock. */
    private final Deque<Integer> returned = new ArrayDeque<>();

    ForwardProgressTest(Torture torture, WatchedFlavour flavour, int id) {
        super(torture, flavour);
        this.id = id;
        onlyWhenAsked = kernel.settings().get(RcuTortureParams.FORWARD_NEED_RESCHED);
    }

    static boolean suits(Flavour flavour) {
        return flavour.offers(Flavour.Asynchronous.class)
                && !flavour.traits().contains(Flavour.Trait.NEEDS_VOLUNTARY_SWITCHES);
    }

    void run() {
        // As nice as the readers. Otherwise it starves those that it preempts, and they hold up every grace period.
        kernel.scheduler().setNice(kernel.current(), ReaderThread.NICE);
        long holdoffNanos = kernel.settings().get(RcuTortureParams.FORWARD_HOLDOFF);
        while (torture.sleep(holdoffNanos) && torture.awaitRunning()) {
            kernel.console().print("rcu_torture_fwd_prog: Starting forward-progress test %d", id);
            flood();
            if (flavour.traits().contains(Flavour.Trait.ATOMIC_SECTIONS_ARE_READERS)) {
                spin();
            }
        }
    }

    /** One flood's callbacks. */
    private final class Flood {
        private int created;
        private long requeued;
        private int veterans;

        void pour() {
            DeadlineClock deadlineClock = torture.testbed().deadlineClock();
            long giveUpAt = deadlineClock.now() + FLOOD_NANOS;
            while (veterans < VETERANS && deadlineClock.now() < giveUpAt && !torture.mustStop()) {
                for (int i = 0; i < FLOOD_BATCH && (created < MAX_IN_FLIGHT || !returned.isEmpty()); i++) {
                    int rounds = returned.isEmpty() ? 0 : returned.removeLast();
                    created += rounds == 0 ? 1 : 0;
                    requeued += rounds == 0 ? 0 : 1;
                    veterans += rounds == ROUNDS ? 1 : 0;
                    flavour.call(new Callback("rcu_torture_fwd_cb_cr", () -> returned.add(rounds + 1)));
                }
                machine.delay(FLOOD_GAP_NANOS);
                offerCpu();
            }
        }
    }

    private void flood() {
        long startedAt = machine.now();
        long firstSequence = flavour.sequence();
        Flood flood = new Flood();
        flood.pour();
        // A strategy can keep the grace-period thread frozen for most of that time, which is no fault of RCU's.
        machine.disturber().suspendDuring(flood::pour);
        long stoppedAt = machine.now();
        flavour.barrier();
        returned.clear();
        if (!torture.mustStop()) {
            kernel.console().warnIf(flood.veterans < VETERANS, "Callbacks made too little progress during a flood");
            kernel.console()
                    .print(
                            "rcu_torture_fwd_prog_cr Duration %d barrier: %d n_launders: %d n_max_gps: %d n_max_cbs: %d gps %d #online %d%s",
                            (stoppedAt - startedAt) / Nanos.JIFFY,
                            (machine.now() - stoppedAt) / Nanos.JIFFY,
                            flood.requeued,
                            flood.veterans,
                            flood.created,
                            Sequence.count(flavour.sequence() - firstSequence),
                            kernel.hotplug().onlineCount(),
                            flood.created == MAX_IN_FLIGHT ? " (capped)" : "");
        }
    }

    /** A callback that queues itself again keeps grace periods coming, and counts them. */
    private final class Chain {
        private int links;
        private boolean stopped;

        void queue() {
            flavour.call(new Callback("rcu_torture_fwd_prog_cb", () -> {
                links++;
                machine.delay(LINK_NANOS);
                if (!stopped) {
                    queue();
                }
            }));
        }
    }

    private void spin() {
        DeadlineClock deadlineClock = torture.testbed().deadlineClock();
        long limitNanos = RcuParams.stallTimeoutNanos(kernel.settings())
                / kernel.settings().get(RcuTortureParams.FORWARD_DIVISOR);
        long startedAt = deadlineClock.now();
        long endAt = startedAt + limitNanos;
        Chain chain = new Chain();
        moveToAnyCpu();
        chain.queue();
        while (deadlineClock.now() < endAt && !torture.mustStop()) {
            int token = flavour.readLock();
            machine.delay(machine.draw(Nanos.MILLISECOND));
            flavour.readUnlock(token);
            machine.delay(machine.draw(Nanos.MILLISECOND));
            offerCpu();
        }
        kernel.scheduler().setAffinity(kernel.current(), CpuMask.ALL);
        chain.stopped = true;
        int links = chain.links;
        flavour.barrier();
        if (!torture.mustStop()) {
            // A short loop proves nothing: a tickless CPU may take a second over one grace period.
            kernel.console()
                    .warnIf(
                            links < limitNanos / (2 * Nanos.SECOND),
                            "Grace periods made too little progress during a busy loop");
            kernel.console().print("rcu_torture_fwd_prog_nr: Duration %d gps %d", limitNanos / Nanos.JIFFY, links);
        }
    }

    private void offerCpu() {
        if (kernel.scheduler().needsResched() || !onlyWhenAsked) {
            kernel.preemption().reschedulePoint();
        }
    }
}

package dev.kvmsim.rcu.srcu;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Work;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.rcu.OrderedLock;
import dev.kvmsim.rcu.Sequence;

/**
 * Drives SRCU's grace periods from a work item. Each empties the old side of stragglers, who chose it before the last
 * flip and counted themselves only later, then flips, and then empties the side that was current.
 */
final class GracePeriods {
    private static final int FIRST_SCAN = 1;
    private static final int SECOND_SCAN = 2;

    /** Hears, on the work item and with no lock held, that the grace period numbered {@code target} has ended. */
    interface Listener {
        void ended(long target, boolean expedited);
    }

    private final Kernel kernel;
    private final Machine machine;
    private final Sequence sequence;
    private final ReaderCounts readers;
    private final Growth growth;
    private final Listener listener;
    private final Pacing pacing;
    private final Work driver;
    private final long retryNanos;
    private final long expediteHoldoffNanos;
    private final boolean skipsFirstScan;

    /** Protects the sequence number and the four cells below. */
    private final OrderedLock lock;

    private final Cell needed;
    private final Cell neededExpedited;
    private final Cell startJiffy;
    private final Cell lastEndNanos;

    private final Barrier beforeStart;
    private final Barrier inIdleCheck;
    private final Mark started;
    private final Mark flipped;
    private final Mark ended;
    private final Mark straggler;

    GracePeriods(Kernel kernel, Sequence sequence, ReaderCounts readers, Growth growth, Listener listener) {
        this.kernel = kernel;
        this.sequence = sequence;
        this.readers = readers;
        this.growth = growth;
        this.listener = listener;
        machine = kernel.machine();
        pacing = new Pacing(kernel);
        driver = new Work(kernel, this::drive);
        retryNanos = kernel.settings().get(SrcuParams.RETRY_CHECK_DELAY);
        expediteHoldoffNanos = kernel.settings().get(SrcuParams.EXPEDITE_HOLDOFF);
        skipsFirstScan = machine.injects(Bug.SRCU_SINGLE_SCAN);
        lock = new OrderedLock(kernel, "srcu.lock", -1);
        needed = machine.cell("srcu.needed", sequence.peek());
        neededExpedited = machine.cell("srcu.neededExpedited", sequence.peek());
        startJiffy = machine.cell("srcu.startJiffy", 0);
        lastEndNanos = machine.cell("srcu.lastEndNanos", machine.elapsed());
        beforeStart = machine.barrier("srcu.beforeStart");
        inIdleCheck = machine.barrier("srcu.inIdleCheck");
        started = machine.moment("srcu: grace period starts");
        flipped = machine.moment("srcu: flip");
        ended = machine.moment("srcu: grace period ends");
        straggler = machine.mark("srcu: first scan found a reader");
    }

    /** Makes sure that grace periods run until {@code target}. The caller is an SRCU reader. */
    void request(long target, FunnelTree.Request request) {
        if (!lock.tryLock()) {
            lock.lock();
            growth.noteContention();
        }
        if (request.expedite()) {
            CpuCallbacks.raise(neededExpedited, target);
        }
        if (request.start()) {
            CpuCallbacks.raise(needed, target);
            if (startIfNeeded()) {
                driver.queueAfter(isExpedited() ? 0 : 1);
            }
        }
        lock.unlock();
    }

    /** Notes that a CPU's lock was found taken. */
    void noteContention() {
        lock.lock();
        growth.noteContention();
        lock.unlock();
    }

    /** Whether no grace period is wanted, nor has one just ended. It is a guess, and either answer is safe. */
    boolean seemsIdle() {
        if (expediteHoldoffNanos == 0 || machine.now() - lastEndNanos.readOnce() < expediteHoldoffNanos) {
            return false;
        }
        long before = sequence.current();
        inIdleCheck.full(); // Keeps the three loads in order. Pairs with beforeStart.
        if (Sequence.before(before, needed.readOnce())) {
            return false;
        }
        inIdleCheck.full();
        return before == sequence.current();
    }

    private boolean isExpedited() {
        return Sequence.before(sequence.current(), neededExpedited.readOnce());
    }

    private boolean startIfNeeded() {
        long now = sequence.current();
        if (Sequence.inProgress(now) || Sequence.reached(now, needed.read())) {
            return false;
        }
        startJiffy.writeOnce(kernel.jiffies());
        beforeStart.full(); // Whoever sees the grace period also sees the request for it. Pairs with inIdleCheck.
        sequence.start();
        started.hit();
        return true;
    }

    /** Takes the grace period under way as far as its readers allow. Whoever starts one queues this once. */
    private void drive() {
        boolean expedited = isExpedited();
        int extraLooks = expedited ? 1 : 0;
        if (Sequence.state(sequence.current()) == FIRST_SCAN) {
            if (!skipsFirstScan && !oldSideEmpties(1 + extraLooks)) {
                straggler.hit();
                retry(expedited);
                return;
            }
            flip();
        }
        if (oldSideEmpties(2 + extraLooks)) {
            end();
        } else {
            retry(expedited);
        }
    }

    private boolean oldSideEmpties(int looks) {
        for (int look = 1; !readers.isOldSideEmpty(); look++) {
            if (look == looks) {
                return false;
            }
            machine.delay(retryNanos);
        }
        return true;
    }

    private void retry(boolean expedited) {
        driver.queueAfter(pacing.delayJiffies(expedited, startJiffy.readOnce()));
    }

    private void flip() {
        readers.flip();
        flipped.hit();
        pacing.scanEnded();
        lock.lock();
        sequence.setState(SECOND_SCAN);
        lock.unlock();
    }

    private void end() {
        pacing.scanEnded();
        lock.lock();
        boolean expedited = isExpedited();
        lastEndNanos.writeOnce(machine.now());
        sequence.end();
        long target = sequence.current();
        growth.startIfAsked();
        lock.unlock();
        ended.hit();

        listener.ended(target, expedited);

        lock.lock();
        boolean another = startIfNeeded();
        lock.unlock();
        if (another) {
            driver.queue();
        }
    }

    /** Without an access. */
    @Override
    public String toString() {
        return "g" + sequence.peek() + " needed " + needed.peek() + " expedited " + neededExpedited.peek();
    }
}

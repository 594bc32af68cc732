package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.kernel.Work;
import dev.kvmsim.locks.Mutex;
import dev.kvmsim.locks.SpinLock;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.rcu.Sequence;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Grace periods that interrupt the busy CPUs and do not wait for ticks. Callers that need the same one meet on their
 * way up the tree, so that only one of them starts it.
 */
final class ExpeditedGracePeriods {
    /** Waiters for successive grace periods use different queues, so that an end wakes only its own. */
    private static final int QUEUES = 4;

    /** One node's meeting point. */
    private static final class Funnel {
        private final SpinLock lock;
        private final Cell requested;
        private final List<WaitQueue> queues;

        Funnel(Kernel kernel, int node) {
            lock = new SpinLock(kernel, "expedited.funnelLock", node);
            requested = kernel.machine().cell("expedited.requested", node, Sequence.NEAR_WRAP);
            queues = Stream.generate(() -> new WaitQueue(kernel)).limit(QUEUES).toList();
        }

        WaitQueue queueFor(long sequence) {
            return queues.get((int) (Sequence.count(sequence) & (QUEUES - 1)));
        }

        /** Returns false if someone has already asked here for {@code target} or later. */
        boolean claim(long target) {
            lock.lock();
            boolean first = Sequence.before(requested.read(), target);
            if (first) {
                requested.writeOnce(target);
            }
            lock.unlock();
            return first;
        }
    }

    private final TreeState tree;
    private final ExpeditedReports expeditedReports;
    private final Boosting boosting;
    private final OnlineMasks onlineMasks;
    private final Stalls stalls;
    private final PolledSequence polledSequence;
    private final Kernel kernel;
    private final List<Funnel> funnels;
    private final ExpeditedSelection firstLeaf;
    private final List<Work> otherLeaves;

    /** Held by the caller whose grace period is under way. */
    private final Mutex starter;

    private final Barrier beforeSnapshot;
    private final Barrier afterDone;
    private final Mark began;
    private final Mark ended;
    private final Mark shared;
    private final boolean wakesByLiveNumber;
    private final boolean ignoresBlocked;

    private final Sequence sequence;

    ExpeditedGracePeriods(
            TreeState tree,
            ExpeditedReports expeditedReports,
            Boosting boosting,
            OnlineMasks onlineMasks,
            Stalls stalls,
            PolledSequence polledSequence,
            Function<Node, ExpeditedSelection> selection) {
        this.tree = tree;
        this.expeditedReports = expeditedReports;
        this.boosting = boosting;
        this.onlineMasks = onlineMasks;
        this.stalls = stalls;
        this.polledSequence = polledSequence;
        kernel = tree.kernel;
        Machine machine = tree.machine;
        funnels =
                tree.nodes.stream().map(node -> new Funnel(kernel, node.index)).toList();
        firstLeaf = selection.apply(tree.leaves.getFirst());
        otherLeaves = tree.leaves.stream()
                .skip(1)
                .map(leaf -> new Work(kernel, selection.apply(leaf)::run))
                .toList();
        starter = new Mutex(kernel, "expedited.starter");
        sequence = tree.expeditedSequence;
        beforeSnapshot = machine.barrier("expedited.beforeSnapshot");
        afterDone = machine.barrier("expedited.afterDone");
        began = machine.moment("expedited: grace period began");
        ended = machine.mark("expedited: grace period ended");
        shared = machine.mark("expedited: caller shared another's grace period");
        wakesByLiveNumber = machine.injects(Bug.EXP_WAKES_WRONG_QUEUE);
        ignoresBlocked = machine.injects(Bug.EXP_IGNORES_BLOCKED_READERS);
    }

    void synchronize() {
        beforeSnapshot.full(); // The caller's updates precede any grace period that it counts. Pairs with afterStart.
        long target = sequence.snapshot();
        for (Node node = tree.cpus.local().leaf; node != null; node = node.parent) {
            Funnel funnel = funnels.get(node.index);
            if (!funnel.claim(target)) {
                shared.hit();
                funnel.queueFor(target).await(() -> isDone(target));
                return;
            }
        }
        starter.lock();
        while (!isDone(target)) {
            sequence.start();
            long end = Sequence.endOf(sequence.current());
            polledSequence.expeditedBegins();
            new Work(kernel, () -> drive(end)).queue();
            funnels.getFirst().queueFor(end).await(() -> isDone(end));
        }
        starter.unlock();
    }

    private boolean isDone(long target) {
        boolean done = sequence.isDone(target);
        if (done) {
            afterDone.full(); // What the caller does next follows the grace period. Pairs with beforeEnd.
        }
        return done;
    }

    private void drive(long end) {
        began.hit();
        long startedAt = tree.machine.now();
        onlineMasks.excluding(() -> tree.nodes.forEach(this::setUp));
        select();
        long timeout = stalls.timeoutNanos();
        for (long wait = timeout; !expeditedReports.awaitAll(tree.machine.now() + wait); wait = 3 * timeout) {
            stalls.reportExpedited(startedAt);
        }
        polledSequence.expeditedEnds();
        sequence.end();
        ended.hit();
        for (Funnel funnel : funnels) {
            funnel.queueFor(wakesByLiveNumber ? sequence.current() : end).wakeAll();
        }
    }

    private void setUp(Node node) {
        node.lock();
        node.expeditedWaitingFor.writeOnce(node.everOnline.read());
        if (node.isLeaf && !ignoresBlocked) {
            node.blocked.markAll(node.blocked.expedited);
        }
        node.unlock();
    }

    /** Workers do all leaves but the first at once. */
    private void select() {
        List<Work> queued = new ArrayList<>();
        for (int i = 0; i < otherLeaves.size(); i++) {
            if (tree.leaves.get(i + 1).expeditedWaitingFor.isSetOnce()) {
                otherLeaves.get(i).queue();
                queued.add(otherLeaves.get(i));
            }
        }
        firstLeaf.run();
        queued.forEach(Work::flush);
        if (boosting.isEnabled()) {
            tree.leaves.forEach(boosting::start);
        }
    }
}

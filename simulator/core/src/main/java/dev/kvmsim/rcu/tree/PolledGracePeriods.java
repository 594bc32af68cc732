package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Work;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.rcu.Polling;
import dev.kvmsim.rcu.Sequence;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Cookies that expire after a grace period. A small cookie follows a sequence that both normal and expedited grace
 * periods drive, and can miss one where they overlap. A full-state cookie follows each of them, and misses none.
 */
final class PolledGracePeriods {
    private record FullState(long normal, long expedited) {}

    private final TreeState tree;
    private final Requests requests;
    private final PolledSequence polledSequence;
    private final Synchronizer synchronizer;

    private final Cell expeditedAwaited;
    private final Work expediter;
    private final Barrier beforeSnapshot;
    private final Barrier afterExpiry;
    private final boolean snapsFromRoot;

    PolledGracePeriods(TreeState tree, Requests requests, PolledSequence polledSequence, Synchronizer synchronizer) {
        this.tree = tree;
        this.requests = requests;
        this.polledSequence = polledSequence;
        this.synchronizer = synchronizer;
        Machine machine = tree.machine;
        expeditedAwaited = machine.cell("polled.expeditedAwaited", Sequence.NEAR_WRAP);
        expediter = new Work(tree.kernel, this::expedite);
        beforeSnapshot = machine.barrier("polled.beforeSnapshot");
        afterExpiry = machine.barrier("polled.afterExpiry");
        snapsFromRoot = machine.injects(Bug.POLL_COOKIE_FROM_ROOT);
    }

    List<Polling<?>> forms() {
        return List.of(
                new Form<>(Polling.Form.NORMAL, this::smallCookie, this::startNormal, this::hasExpired),
                new Form<>(Polling.Form.EXPEDITED, this::smallCookie, this::startExpedited, this::hasExpired),
                new Form<>(Polling.Form.FULL_STATE, this::fullCookie, cookie -> requestNormal(), this::hasExpired),
                new Form<>(
                        Polling.Form.FULL_STATE_EXPEDITED,
                        this::fullCookie,
                        cookie -> expediter.queue(),
                        this::hasExpired));
    }

    private Long smallCookie() {
        beforeSnapshot.full(); // The caller's updates precede any grace period that counts. Pairs with afterStart.
        return polledSequence.combined.snapshot();
    }

    private FullState fullCookie() {
        beforeSnapshot.full();
        // The root hears of a grace period only after the hotplug scan, so its number may be behind.
        long normal = snapsFromRoot ? Sequence.targetAfter(tree.root.sequence.readOnce()) : tree.sequence.snapshot();
        return new FullState(normal, tree.expeditedSequence.snapshot());
    }

    private boolean hasExpired(Long cookie) {
        return ordered(polledSequence.combined.isDone(cookie));
    }

    private boolean hasExpired(FullState cookie) {
        return ordered(Sequence.reached(tree.root.sequence.readOnce(), cookie.normal)
                || tree.expeditedSequence.isDone(cookie.expedited));
    }

    private boolean ordered(boolean expired) {
        if (expired) {
            afterExpiry.full(); // What the caller does next follows the grace period. Pairs with beforeEnd.
        }
        return expired;
    }

    private void startNormal(Long cookie) {
        raise(polledSequence.awaited, cookie);
        requestNormal();
    }

    private void requestNormal() {
        boolean irqsWereOff = tree.machine.saveIrqs();
        CpuData data = tree.cpus.local();
        data.leaf.lock();
        boolean wake = requests.request(data, tree.sequence.snapshot());
        data.leaf.unlock();
        requests.wakeIf(wake);
        tree.restoreIrqs(irqsWereOff);
    }

    private void startExpedited(Long cookie) {
        raise(expeditedAwaited, cookie);
        expediter.queue();
    }

    private void raise(Cell furthest, long cookie) {
        boolean irqsWereOff = tree.root.lockIrqSave();
        if (Sequence.before(furthest.read(), cookie)) {
            furthest.writeOnce(cookie);
        }
        tree.root.unlockIrqRestore(irqsWereOff);
    }

    private void expedite() {
        do {
            synchronizer.synchronizeExpedited();
        } while (!polledSequence.combined.isDone(expeditedAwaited.readOnce()));
    }

    private final class Form<C> implements Polling<C> {
        private final Polling.Form form;
        private final Supplier<C> snapshot;
        private final Consumer<C> start;
        private final Predicate<C> expired;

        Form(Polling.Form form, Supplier<C> snapshot, Consumer<C> start, Predicate<C> expired) {
            this.form = form;
            this.snapshot = snapshot;
            this.start = start;
            this.expired = expired;
        }

        @Override
        public Polling.Form form() {
            return form;
        }

        @Override
        public C snapshot() {
            return snapshot.get();
        }

        @Override
        public C start() {
            C cookie = snapshot();
            start.accept(cookie);
            return cookie;
        }

        @Override
        public boolean hasExpired(C cookie) {
            return expired.test(cookie);
        }

        @Override
        public void waitUnlessExpired(C cookie) {
            if (hasExpired(cookie)) {
                return;
            }
            if (form == Polling.Form.EXPEDITED || form == Polling.Form.FULL_STATE_EXPEDITED) {
                synchronizer.synchronizeExpedited();
            } else {
                synchronizer.synchronize();
            }
        }
    }
}

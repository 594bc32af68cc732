package dev.kvmsim.locks;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.PerCpu;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Ordering;
import dev.kvmsim.machine.Ref;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The queued spinlock's algorithm, and the per-CPU nodes that all of a kernel's spinlocks queue on.
 *
 * <p>A lock is one word: a locked bit, a pending bit and the tail of a queue. The first contender sets the pending bit
 * and spins on the word. Later ones queue, each spinning on its own node, and only the head of the queue watches the
 * word. Callers have preemption disabled.
 */
final class SpinQueues {
    private static final long LOCKED = 1;
    private static final long PENDING = 1 << 8;
    private static final int TAIL_SHIFT = 16;
    private static final long TAIL = -1L << TAIL_SHIFT;

    /** A CPU can wait for one lock in each of a task, a softirq and an interrupt, as interrupts do not nest. */
    private static final int NODES = 3;

    /** @param tail what a lock's tail holds when this node is the last in its queue */
    private record Node(long tail, Cell isHead, Ref<Node> next) {}

    private record CpuNodes(Cell inUse, List<Node> nodes) {}

    private final PerCpu<CpuNodes> cpus;
    private final boolean claimsLate;
    private final Barrier afterAcquire;
    private final Barrier beforePublish;
    private final Mark waitedAsPending;
    private final Mark lostPending;
    private final Mark freeAfterAll;
    private final Mark queuedBehind;
    private final Mark queuedNested;
    private final Mark awaitedLink;

    private SpinQueues(Kernel kernel) {
        Machine machine = kernel.machine();
        cpus = kernel.perCpu(cpu -> new CpuNodes(
                machine.cell("qspinlock.nodesInUse", cpu, 0),
                IntStream.range(cpu * NODES, (cpu + 1) * NODES)
                        .mapToObj(number -> node(machine, number))
                        .toList()));
        claimsLate = machine.injects(Bug.QSPIN_NODE_CLAIMED_LATE);
        afterAcquire = machine.barrier("spinLock.afterAcquire");
        beforePublish = machine.barrier("qspinlock.beforePublish");
        waitedAsPending = machine.mark("qspinlock: waited on the pending bit");
        lostPending = machine.mark("qspinlock: lost the race for the pending bit");
        freeAfterAll = machine.mark("qspinlock: free just before queueing");
        queuedBehind = machine.mark("qspinlock: queued behind another CPU");
        queuedNested = machine.mark("qspinlock: queued in an interrupt of a waiter");
        awaitedLink = machine.mark("qspinlock: waited for the successor to link itself");
    }

    static SpinQueues of(Kernel kernel) {
        return kernel.part(SpinQueues.class, SpinQueues::new);
    }

    private static Node node(Machine machine, int number) {
        return new Node(
                (number + 1L) << TAIL_SHIFT,
                machine.cell("qspinlock.isHead", number, 0),
                machine.ref("qspinlock.next", number, null));
    }

    void lock(Cell word) {
        long seen = word.compareExchange(0, LOCKED, Ordering.ACQUIRE);
        if (seen != 0) {
            contend(word, seen);
        }
        afterAcquire.write(); // Even CPUs that never take the lock see earlier holders' stores before this one's.
    }

    boolean tryLock(Cell word) {
        boolean taken = word.compareExchange(0, LOCKED, Ordering.ACQUIRE) == 0;
        if (taken) {
            afterAcquire.write(); // As in lock.
        }
        return taken;
    }

    static void unlock(Cell word) {
        word.fetchAnd(~LOCKED, Ordering.RELEASE); // Linux stores one byte. A cell has no bytes.
    }

    private void contend(Cell word, long first) {
        // Pending alone is a hand-over in progress, which is worth one more look.
        long seen = first == PENDING ? word.readOnce() : first;
        if ((seen & ~LOCKED) != 0 || !takeAsPending(word)) {
            queue(word);
        }
    }

    private boolean takeAsPending(Cell word) {
        long before = word.fetchOr(PENDING, Ordering.ACQUIRE);
        if ((before & ~LOCKED) != 0) {
            lostPending.hit();
            if ((before & PENDING) == 0) {
                word.fetchAnd(~PENDING, Ordering.RELAXED);
            }
            return false;
        }
        if (before == LOCKED) {
            waitedAsPending.hit();
            word.spinUntilAcquire(value -> (value & LOCKED) == 0);
        }
        word.fetchAdd(LOCKED - PENDING, Ordering.RELAXED);
        return true;
    }

    private void queue(Cell word) {
        CpuNodes local = cpus.local();
        int depth = (int) local.inUse.read();
        if (depth > 0) {
            queuedNested.hit();
        }
        if (!claimsLate) {
            local.inUse.write(depth + 1); // From here on, an interrupt that queues takes the next node.
        }
        Node node = local.nodes.get(depth);
        node.isHead.writeOnce(false);
        node.next.writeOnce(null);
        if (claimsLate) {
            local.inUse.write(depth + 1);
        }
        if (word.readOnce() == 0 && word.compareExchange(0, LOCKED, Ordering.ACQUIRE) == 0) {
            freeAfterAll.hit();
        } else {
            waitUntilHead(word, node);
            takeAsHead(word, node);
        }
        local.inUse.write(depth);
    }

    private void waitUntilHead(Cell word, Node node) {
        beforePublish.write(); // The node is clear before a neighbour can write to it. Pairs with their loads of it.
        long tail = word.fetchUpdate(value -> (value & ~TAIL) | node.tail, Ordering.RELAXED) >>> TAIL_SHIFT;
        if (tail != 0) {
            queuedBehind.hit();
            int number = (int) tail - 1;
            cpus.of(number / NODES).nodes.get(number % NODES).next.writeOnce(node);
            node.isHead.spinUntilAcquire(value -> value != 0);
        }
    }

    private void takeAsHead(Cell word, Node node) {
        long seen = word.spinUntilAcquire(value -> (value & (LOCKED | PENDING)) == 0);
        if (seen == node.tail && word.compareExchange(seen, LOCKED, Ordering.RELAXED) == seen) {
            return; // The queue is empty again.
        }
        word.fetchOr(LOCKED, Ordering.RELAXED); // While there is a tail, nobody but the head sets this bit.
        Node next;
        while ((next = node.next.readOnce()) == null) {
            awaitedLink.hit();
            node.next.relax(null, Nanos.NEVER);
        }
        next.isHead.writeRelease(1);
    }
}

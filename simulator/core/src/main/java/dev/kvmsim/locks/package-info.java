/**
 * The lock algorithms, built from the machine's cells and barriers.
 *
 * <p>The queued spinlock has a pending bit, an MCS queue, and a node for each context of a CPU. In the queued rwlock,
 * readers in interrupts jump the queue. The mutex spins behind a cancellable MCS queue, and has stealing, hand-off and
 * pick-up. The rtmutex has waiters by priority, stealing, a spinning first waiter and the hand-over-hand chain walk.
 * The rwsem has reader stealing and writer spinning, wakes readers as a batch, and hands off after 4 ms. The per-CPU
 * one has {@code rcu_sync} and a first-come queue.
 *
 * <p>A ww_mutex keeps its waiters in order of age. A transaction that holds a lock does not queue behind other
 * spinners, as two such could wait for each other until a CPU had to reschedule. docs/models.md lists the differences
 * from Linux.
 */
@NullMarked
package dev.kvmsim.locks;

import org.jspecify.annotations.NullMarked;

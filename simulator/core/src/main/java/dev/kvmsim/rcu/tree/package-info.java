/**
 * Tree RCU, preemptible or not. {@link dev.kvmsim.rcu.tree.TreeRcu} is its interface, and {@code TreeState} lists its
 * parts.
 *
 * <p>A kthread takes in hotplug changes, sets each node's mask from the root down, scans for idle CPUs, and cleans up.
 * Sequence numbers start 300 grace periods before zero. A CPU notices a grace period at a tick, records a quiescent
 * state at a tick or a context switch, and reports up the tree from the RCU softirq or its rcuc kthread. Its dyntick
 * counter is even while it has no readers. A busy CPU is asked to reschedule, and a tickless one is kicked and gets its
 * tick back. Preempted readers queue on their CPU's leaf, which then waits for them, and whose rcub kthread may lend
 * them its priority.
 *
 * <p>Each CPU has a segmented list of callbacks, and a dead CPU's go to the CPU that took it down. With offloading, an
 * rcuog kthread gets grace periods for a group of CPUs, and each CPU's rcuo kthread runs its callbacks; an offline CPU
 * can be switched at run time. Floods and lazy callbacks wait on a bypass list. Lazy ones leave it after
 * {@code jiffies_lazy_flush}, at {@code qhimark} callbacks, with the next callback that is not lazy, for a barrier, and
 * under memory pressure. A barrier samples each list's length without a lock, and puts a marker behind those that are
 * not empty.
 *
 * <p>Expedited callers meet in a funnel. A worker sends IPIs to the CPUs that are not idle, and reports climb the tree.
 * docs/models.md lists the differences from Linux.
 */
@NullMarked
package dev.kvmsim.rcu.tree;

import org.jspecify.annotations.NullMarked;

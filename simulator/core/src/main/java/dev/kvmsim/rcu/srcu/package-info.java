/**
 * Tree SRCU: readers that may sleep, counted on each CPU.
 *
 * <p>A grace period runs in a work item that backs off from 1 to 10 jiffies, or spins when it is expedited. A small
 * instance queues every callback on CPU 0, and a big one has a list on each CPU and a tree that merges their requests.
 * docs/models.md lists the differences from Linux.
 */
@NullMarked
package dev.kvmsim.rcu.srcu;

import org.jspecify.annotations.NullMarked;

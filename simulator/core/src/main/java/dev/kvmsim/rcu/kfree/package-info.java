/**
 * {@code kfree_rcu()}: frees objects after a grace period, many to each callback.
 *
 * <p>If all of a CPU's batches are in flight, its monitor tries again after the same delay. The form that may sleep
 * waits for the grace period itself when memory is short.
 */
@NullMarked
package dev.kvmsim.rcu.kfree;

import org.jspecify.annotations.NullMarked;

/**
 * Draws the settings of each try of a hunt.
 *
 * <p>Each boot parameter of RCU, SRCU and the Tasks flavours that bears on timing or shape is drawn in one try of five.
 * On Linux's C so are {@code qovld}, {@code rcu_divisor}, {@code rcu_resched_ns}, {@code rcu_normal_wake_from_gp},
 * {@code rcu_nocb_poll}, {@code counter_wrap_check} and the two of the cache of {@code kvfree_rcu()}.
 */
@NullMarked
package dev.kvmsim.vary;

import org.jspecify.annotations.NullMarked;

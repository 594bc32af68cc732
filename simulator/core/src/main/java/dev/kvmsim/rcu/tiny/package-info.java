/**
 * RCU and SRCU for a kernel with one CPU and no preemption.
 *
 * <p>In Tiny RCU a tick in user mode is a grace period too. The tick asks for a switch while callbacks wait, and a
 * softirq runs them.
 */
@NullMarked
package dev.kvmsim.rcu.tiny;

import org.jspecify.annotations.NullMarked;

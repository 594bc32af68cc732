/**
 * rcutorture: readers and updaters that work one flavour of RCU hard, and the checks on what they see.
 *
 * <p>The writer ages each old element through ten grace periods, by one of 11 kinds of update. A reader that sees an
 * age above 1 shows that one was too short. Among long reads each doubling of the length is half as likely, and a
 * reader that was held up on its way in stays long.
 *
 * <p>{@code kvmsim.whole_api} adds runs of callbacks with interrupts, softirqs or preemption off, and inside readers;
 * waits under {@code cpus_read_lock()}, and inside readers that may sleep; floods of {@code kfree_rcu()} and its form
 * that may sleep; tasks that exit together; hotplug of neighbouring CPUs, and a reader that stays on a CPU as it goes
 * offline; cookies taken with interrupts off; and a check that {@code rcu_nocbs} and {@code rcutree.kthread_prio} have
 * had their effect. On Linux's C it also adds {@code rcutree.do_rcu_barrier}, {@code rcu_expedite_gp()},
 * {@code synchronize_rcu_mult()}, completed cookies, and publication through RCU's lists.
 *
 * <p>In a deep lull hotplug rests too. Half of them pause the whole test and make a few requests alone, among them a
 * barrier that races with the last callback. Unless the flavour is a plugin's, some CPUs may never go idle meanwhile,
 * and a grace period with no reader may then take 5 s. On Linux's C a quiet end also cleans up {@code srcud}, which has
 * Linux's own checks.
 */
@NullMarked
package dev.kvmsim.torture.rcu;

import org.jspecify.annotations.NullMarked;

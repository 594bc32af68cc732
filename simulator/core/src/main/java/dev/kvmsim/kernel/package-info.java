/**
 * The guest's kernel: tasks, run queues, interrupts, timers, softirqs, workqueues, CPU hotplug and printk.
 *
 * <p>It is the stage, and is not under test: each operation is one indivisible step, with the ordering that Linux
 * documents for it. It never imports {@code rcu}, and calls out through {@code KernelListener} and
 * {@code HotplugListener}.
 *
 * <p>Each CPU has a run queue, with real-time FIFO above a fair class that is weighted by nice. Wake-ups go to an idle
 * CPU, idle CPUs pull, and ticks push. The tick is periodic, stopped when idle, or stopped on {@code nohz_full} CPUs
 * with one task. Jiffy timers run in a softirq and hrtimers in the interrupt. Softirqs run on the return from an
 * interrupt, or in ksoftirqd after 10 rounds or 2 ms, or with {@code threadirqs}. Hotplug parks the per-CPU kthreads.
 */
@NullMarked
package dev.kvmsim.kernel;

import org.jspecify.annotations.NullMarked;

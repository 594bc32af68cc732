/**
 * The Tasks flavours, whose grace periods wait for tasks and not for CPUs: classic, Rude and Trace.
 *
 * <p>The three share a grace-period kthread and its callback queues. Callbacks are lazy: a grace period starts when
 * someone waits for it, when a queue is long, or after 250 ms. There is one queue, or one for each CPU while that is
 * contended.
 *
 * <p>Tasks RCU notes each runnable task, on the task list or on its way out, and waits until it has made a voluntary
 * context switch or been in user mode. A grace period of the system's RCU comes before and after. Rude runs a work item
 * on every online CPU, and as in Linux 6.12 has no {@code call}.
 *
 * <p>Trace checks each CPU's running task, and each task that was switched out inside a reader. It looks at a stopped
 * task directly and sends an IPI to a running one. A task that is found reading reports when it leaves. With
 * {@code CONFIG_TASKS_TRACE_RCU_READ_MB}, idle and user-mode CPUs are checked without an IPI. docs/models.md lists the
 * differences from Linux.
 */
@NullMarked
package dev.kvmsim.rcu.tasks;

import org.jspecify.annotations.NullMarked;

/* Sleeping and waking, and the copy in each task_struct of what the stage's scheduler knows. */
#include <linux/hrtimer.h>
#include <linux/rcuwait.h>
#include <linux/sched/stat.h>
#include <linux/sched/wake_q.h>

/* Indivisible, as the task goes onto a run queue. */
void SIM_ENTRY(sim_task_woken)(struct task_struct *task)
{
	sim_publish(&task->on_rq, 1);
}

/* Indivisible, in a context switch. */
void SIM_ENTRY(sim_task_switched)(struct task_struct *previous, struct task_struct *next, bool sleeps)
{
	unsigned long *switches = sleeps ? &previous->nvcsw : &previous->nivcsw;

	sim_publish(switches, *switches + 1);
	if (sleeps)
		sim_publish(&previous->on_rq, 0);
	if (next->thread_info.cpu != sim_cpu())
		sim_publish(&next->thread_info.cpu, sim_cpu());
#ifdef CONFIG_SMP
	sim_publish(&previous->on_cpu, 0);
	sim_publish(&next->on_cpu, 1);
#endif
}

int try_to_wake_up(struct task_struct *task, unsigned int states, int hints)
{
	return sim_wake(task, &task->__state, states);
}

int wake_up_process(struct task_struct *task)
{
	return try_to_wake_up(task, TASK_NORMAL, 0);
}

int wake_up_state(struct task_struct *task, unsigned int states)
{
	return try_to_wake_up(task, states, 0);
}

int default_wake_function(wait_queue_entry_t *entry, unsigned int states, int hints, void *key)
{
	return try_to_wake_up(entry->private, states, hints);
}

int rcuwait_wake_up(struct rcuwait *wait)
{
	struct task_struct *task;
	int woken;

	rcu_read_lock();
	smp_mb(); /* The condition before the look for a waiter. Pairs with the waiter's set_current_state(). */
	task = rcu_dereference(wait->task);
	woken = task && wake_up_process(task);
	rcu_read_unlock();
	return woken;
}

/* Takes over the caller's reference. A task that is on another such queue is about to be woken anyway. */
void wake_q_add_safe(struct wake_q_head *queue, struct task_struct *task)
{
	smp_mb__before_atomic(); /* That other wake-up must see the caller's stores. */
	if (cmpxchg_relaxed(&task->wake_q.next, NULL, WAKE_Q_TAIL)) {
		put_task_struct(task);
		return;
	}
	*queue->lastp = &task->wake_q;
	queue->lastp = &task->wake_q.next;
}

void wake_q_add(struct wake_q_head *queue, struct task_struct *task)
{
	wake_q_add_safe(queue, get_task_struct(task));
}

void wake_up_q(struct wake_q_head *queue)
{
	for (struct wake_q_node *node = queue->first, *next; node != WAKE_Q_TAIL; node = next) {
		struct task_struct *task = container_of(node, struct task_struct, wake_q);

		next = node->next;
		WRITE_ONCE(node->next, NULL);
		wake_up_process(task);
		put_task_struct(task);
	}
}

/* A waiter that has not marked itself as asleep still works, but burns its CPU. */
#define MOST_IDLE_CALLS 100

/* Returns with the task running. kthread_stop() ends an interruptible sleep as a signal would. */
static void sleep_until(s64 time)
{
	if (signal_pending(current) && signal_pending_state(READ_ONCE(current->__state), current))
		__set_current_state(TASK_RUNNING);
	WARN_ONCE(sim_sleep(&current->__state, time) > MOST_IDLE_CALLS,
		  "a task spins through schedule() and never sleeps\n");
}

/* For the end of an operation that may have slept. A task that is left marked as asleep loses its CPU at some later
 * point. */
static void check_running(void)
{
	SIM_INDIVISIBLE;

	WARN_ONCE(in_task() && READ_ONCE(current->__state) != TASK_RUNNING, "a task was left in state %#x\n",
		  READ_ONCE(current->__state));
}

void schedule(void)
{
	sleep_until(SIM_NEVER);
}

void schedule_preempt_disabled(void)
{
	sched_preempt_enable_no_resched();
	schedule();
	preempt_disable();
}

long schedule_timeout(long timeout)
{
	s64 end = sim_now() / TICK_NSEC + timeout;

	if (timeout == MAX_SCHEDULE_TIMEOUT) {
		schedule();
		return timeout;
	}
	if (WARN_ONCE(timeout < 0, "schedule_timeout() of %ld jiffies\n", timeout)) {
		__set_current_state(TASK_RUNNING);
		return 0;
	}
	sleep_until((timeout ? end : end + 1) * TICK_NSEC);
	return max_t(s64, end - sim_now() / TICK_NSEC, 0);
}

#define SLEEP_AS(name, state)                      \
	long schedule_timeout_##name(long timeout) \
	{                                          \
		__set_current_state(state);        \
		return schedule_timeout(timeout);  \
	}

SLEEP_AS(idle, TASK_IDLE)
SLEEP_AS(interruptible, TASK_INTERRUPTIBLE)
SLEEP_AS(killable, TASK_KILLABLE)
SLEEP_AS(uninterruptible, TASK_UNINTERRUPTIBLE)

void msleep(unsigned int millis)
{
	for (long left = msecs_to_jiffies(millis) + 1; left;)
		left = schedule_timeout_uninterruptible(left);
}

int schedule_hrtimeout_range(ktime_t *expires, u64 slack, const enum hrtimer_mode mode)
{
	s64 end = !expires ? SIM_NEVER : max_t(s64, 0, absolute_time(*expires, mode));

	sleep_until(end);
	return expires && sim_now() >= end ? 0 : -EINTR;
}

int schedule_hrtimeout(ktime_t *expires, const enum hrtimer_mode mode)
{
	return schedule_hrtimeout_range(expires, 0, mode);
}

#if defined(CONFIG_SMP) || !defined(SIM_HAS_INLINE_WAIT_INACTIVE)
/* Returns 0 if the task has left those states, and otherwise something else once it is off its CPU and run queue. */
unsigned long wait_task_inactive(struct task_struct *task, unsigned int states)
{
	while (READ_ONCE(task->__state) & states) {
		if (!smp_load_acquire(&task->on_rq) && READ_ONCE(task->__state) & states)
			return READ_ONCE(task->nvcsw) | LONG_MIN;
		ktime_t pause = 20 * NSEC_PER_USEC;

		__set_current_state(TASK_UNINTERRUPTIBLE);
		schedule_hrtimeout(&pause, HRTIMER_MODE_REL);
	}
	return 0;
}
#endif

#ifdef CONFIG_DEBUG_PREEMPT
void preempt_count_add(int count)
{
	__preempt_count_add(count);
	WARN_ONCE((preempt_count() & PREEMPT_MASK) > PREEMPT_MASK - 10, "the preempt count is about to overflow\n");
}

void preempt_count_sub(int count)
{
	int held = count < PREEMPT_MASK ? preempt_count() & PREEMPT_MASK : preempt_count();

	if (!WARN_ONCE(count > held, "preemption was enabled more often than it was disabled\n"))
		__preempt_count_sub(count);
}
#endif

void preempt_schedule(void)
{
	sim_preempt();
}

#ifndef CONFIG_PREEMPTION
int __cond_resched(void)
{
	return sim_cond_resched();
}
#endif

void resched_cpu(int cpu)
{
	sim_resched_cpu(cpu);
}

int idle_cpu(int cpu)
{
	return sim_cpu_is_idle(cpu);
}

unsigned long long nr_context_switches_cpu(int cpu)
{
	return sim_context_switches(cpu);
}

unsigned long long nr_context_switches(void)
{
	return sim_context_switches(SIM_ANY_CPU);
}

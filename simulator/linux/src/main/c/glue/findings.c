/* The workarounds for known faults of Linux that need C in every image. Each asks the stage whether it applies. */
#include <linux/cpumask.h>
#include <linux/sched/rt.h>
#include <linux/sched/signal.h>
#ifdef CONFIG_SIM_RT_MUTEX
#include <kernel/locking/rtmutex_common.h>
#endif

bool sim_skips_absent_cpus(unsigned long place);
bool sim_wakes_tasks_kthreads(void *function);
bool sim_releases_tick(void);
bool sim_recalls_top_waiter(void);
bool sim_refreshes_waiter_keys(void);
bool sim_resumes_chain_walk(void);

#ifdef CONFIG_RCU_NOCB_CPU
int __real_rcu_nocb_cpu_offload(int cpu);

int __wrap_rcu_nocb_cpu_offload(int cpu)
{
	return sim_skips_absent_cpus(_RET_IP_) && !cpu_present(cpu) ? -EINVAL : __real_rcu_nocb_cpu_offload(cpu);
}
#endif

/* A work's function has returned. To these kthreads it is a spurious wake-up, which any sleeper must allow for. */
static void work_around_after(void *function)
{
	static const char prefix[] = "rcu_tasks_";
	struct task_struct *task;

	if (!sim_wakes_tasks_kthreads(function))
		return;
	rcu_read_lock();
	for_each_process(task) if (!strncmp(task->comm, prefix, sizeof(prefix) - 1)) wake_up_process(task);
	rcu_read_unlock();
}

/* The task's own priority is about to change. The caller holds its pi_lock. */
static void recall_top_waiter(struct task_struct *task)
{
#ifdef CONFIG_SIM_RT_MUTEX
	if (sim_recalls_top_waiter() && task_has_pi_waiters(task))
		rt_mutex_setprio(task, task_top_pi_waiter(task)->task);
#endif
}

/* An rtmutex is being handed over. A waiter that is in no owner's tree can take a new key without being moved. */
static __maybe_unused void refresh_waiter_keys(void)
{
#if defined(CONFIG_SIM_RT_MUTEX) && defined(SIM_HAS_WAITER_KEYS)
	struct task_struct *task;
	SIM_INDIVISIBLE;

	if (!sim_refreshes_waiter_keys())
		return;
	for_each_process(task)
	{
		struct rt_mutex_waiter *waiter = task->pi_blocked_on;

		if (waiter && RB_EMPTY_NODE(&waiter->pi_tree.entry))
			waiter->pi_tree.prio = waiter->tree.prio;
	}
#endif
}

#ifdef CONFIG_SIM_RT_MUTEX
static struct rt_mutex_base *awaited_by(struct task_struct *task)
{
	return task && task->pi_blocked_on ? task->pi_blocked_on->lock : NULL;
}

/* The first owner along the chain from "task" that waits itself, and whose lender waits for another of its locks. */
static struct task_struct *get_owner_at_fork(struct task_struct *task, int *steps_left)
{
	SIM_INDIVISIBLE;

	for (struct rt_mutex_base *lock = awaited_by(task); lock && --*steps_left > 0; lock = awaited_by(task)) {
		task = rt_mutex_owner(lock);
		if (awaited_by(task) && task->pi_top_task && awaited_by(task->pi_top_task) != lock)
			return get_task_struct(task);
	}
	return NULL;
}

/* The task's own priority has changed, and Linux has walked its chain. The bound is for a chain that is a deadlock. */
static void resume_chain_walk(struct task_struct *task)
{
	int steps_left = 32;
	struct task_struct *owner = sim_resumes_chain_walk() ? get_owner_at_fork(task, &steps_left) : NULL;

	while (owner) {
		task = owner;
		rt_mutex_adjust_pi(task);
		owner = get_owner_at_fork(task, &steps_left);
		put_task_struct(task);
	}
}
#endif

/* Priorities. The stage counts 1 to 99 upwards, as rt_priority does, and 0 for the fair class. */
#include <linux/sched/rt.h>
#include <uapi/linux/sched/types.h>

static int real_time_of(int prio)
{
	return rt_prio(prio) ? MAX_RT_PRIO - 1 - prio : 0;
}

static void record_effective_priority(struct task_struct *task)
{
	int prio = task->normal_prio;

#ifdef CONFIG_RT_MUTEXES
	if (task->pi_top_task)
		prio = min(prio, task->pi_top_task->prio);
#endif
	task->prio = prio;
}

static void record_priority(struct task_struct *task, int real_time)
{
	task->rt_priority = min(real_time, MAX_RT_PRIO - 1);
	task->policy = real_time ? SCHED_FIFO : SCHED_NORMAL;
	task->normal_prio = real_time ? MAX_RT_PRIO - 1 - task->rt_priority : task->static_prio;
	record_effective_priority(task);
}

/* Whoever changes a task's own priority, the stage then calls this. */
void SIM_ENTRY(sim_priority_changed)(struct task_struct *task, int real_time)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&task->pi_lock, flags);
	recall_top_waiter(task);
	record_priority(task, real_time);
	raw_spin_unlock_irqrestore(&task->pi_lock, flags);
#ifdef CONFIG_SIM_RT_MUTEX
	rt_mutex_adjust_pi(task);
	resume_chain_walk(task);
#endif
}

int sched_setscheduler_nocheck(struct task_struct *task, int policy, const struct sched_param *parameters)
{
	int real_time = parameters->sched_priority;

	if (policy != SCHED_NORMAL && policy != SCHED_FIFO)
		sim_unsupported("a scheduling policy other than SCHED_NORMAL and SCHED_FIFO");
	if (real_time < 0 || real_time >= MAX_RT_PRIO || (policy == SCHED_FIFO) != (real_time > 0))
		return -EINVAL;
	sim_set_priority(task, real_time);
	return 0;
}

void set_user_nice(struct task_struct *task, long nice)
{
	if (nice < MIN_NICE || nice > MAX_NICE)
		return;
	task->static_prio = NICE_TO_PRIO(nice);
	sim_set_nice(task, nice);
	sim_priority_changed(task, task->rt_priority);
}

#ifdef CONFIG_RT_MUTEXES
/* The caller holds the task's pi_lock. Only a real-time priority is worth lending. */
void rt_mutex_setprio(struct task_struct *task, struct task_struct *lender)
{
	if (task == current)
		refresh_waiter_keys();
	task->pi_top_task = lender;
	record_effective_priority(task);
	sim_lend_priority(task, lender ? real_time_of(lender->prio) : 0);
}

#ifdef SIM_HAS_RT_MUTEX_SCHEDULE
/* Linux flushes block requests and tells its workqueues in these two. The stage has none, and needs no telling. */
void rt_mutex_pre_schedule(void)
{
}

void rt_mutex_post_schedule(void)
{
}

void rt_mutex_schedule(void)
{
	schedule();
}
#endif
#endif

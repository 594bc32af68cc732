/* Where the stage's scheduler, tick, idle loop and interrupts call RCU. Interrupts are off unless a hook says not. */
#include <linux/context_tracking.h>
#include <linux/hardirq.h>

static void forget_resched_request(void)
{
	SIM_INDIVISIBLE;

	if (test_tsk_need_resched(current))
		clear_tsk_need_resched(current);
}

void SIM_ENTRY(sim_context_switch)(bool preempted)
{
	preempt_disable();
	if (!preempted)
		rcu_sleep_check();
	rcu_note_context_switch(preempted);
	forget_resched_request();
	preempt_enable_no_resched();
}

#ifndef CONFIG_PREEMPTION
/* With interrupts on: cond_resched() found no other task to run. */
void SIM_ENTRY(sim_resched_point)(void)
{
	rcu_all_qs();
}
#endif

/* With interrupts on: ksoftirqd is between two rounds. */
void SIM_ENTRY(sim_between_softirqs)(void)
{
	preempt_disable();
	rcu_softirq_qs();
	preempt_enable();
}

void SIM_ENTRY(sim_tick)(bool user)
{
	rcu_sched_clock_irq(user);
}

bool SIM_ENTRY(sim_needs_tick)(void)
{
	return rcu_needs_cpu() || task_needs_tick();
}

void SIM_ENTRY(sim_idle_enter)(void)
{
	rcu_nocb_flush_deferred_wakeup();
	ct_idle_enter();
}

void SIM_ENTRY(sim_idle_exit)(void)
{
	ct_idle_exit();
}

void SIM_ENTRY(sim_user_enter)(void)
{
	static struct mm_struct user_memory;

	current->mm = &user_memory; /* Context tracking takes a task that has none for a kthread. */
	tick_nohz_user_enter_prepare();
	user_enter_irqoff();
}

void SIM_ENTRY(sim_user_exit)(void)
{
	user_exit_irqoff();
}

/* What an interrupt has interrupted. Context tracking hears only of those that may find RCU not watching. */
enum origin { FROM_KERNEL, FROM_IDLE, FROM_USER };

void SIM_ENTRY(sim_irq_enter)(enum origin origin)
{
	if (origin == FROM_USER)
		sim_user_exit();
	else if (origin == FROM_IDLE)
		ct_irq_enter();
	else
		rcu_irq_enter_check_tick();
}

void SIM_ENTRY(sim_irq_exit)(enum origin origin)
{
	if (origin == FROM_IDLE) {
		ct_irq_exit();
		return;
	}
	if (test_tsk_need_resched(current))
		set_preempt_need_resched();
	if (origin == FROM_USER)
		sim_user_enter();
	else if (IS_ENABLED(CONFIG_PREEMPTION) && !preempt_count())
		rcu_irq_exit_check_preempt();
}

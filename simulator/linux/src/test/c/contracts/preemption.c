/* Preemption, and the points at which a kernel without it reschedules. */
static void wake_a_rival_here(struct task_struct *rival)
{
	EXPECT(wake_up_process(rival));
	mdelay(10);
}

static struct task_struct *start_rival(void)
{
	struct task_struct *rival = start_sleeper(0);

	set_fifo(rival, 1);
	return rival;
}

#ifdef CONFIG_PREEMPTION
CONTRACT(preemption_waits_for_the_outermost_preempt_enable)
{
	struct task_struct *rival = start_rival();

	preempt_disable();
	preempt_disable();
	wake_a_rival_here(rival);
	preempt_enable();
	EXPECT(!runs() && need_resched() && preempt_count() == 1);
	preempt_enable();
	EXPECT(runs() && preemptible());
}

CONTRACT(preemption_waits_for_local_bh_enable)
{
	struct task_struct *rival = start_rival();

	local_bh_disable();
	wake_a_rival_here(rival);
	EXPECT(!runs());
	local_bh_enable();
	EXPECT(runs());
}

CONTRACT(preemption_takes_the_cpu_from_a_reader)
{
	struct task_struct *rival = start_rival();

	rcu_read_lock();
	wake_up_process(rival);
	EXPECT(runs() && current->rcu_read_unlock_special.b.blocked);
	rcu_read_unlock();
}

CONTRACT(preemption_shares_a_cpu_between_tasks_that_spin)
{
	start_spinning(1);
	start_on(1, note_run);
	join();
	EXPECT(runs() && last.cpu == 1);
	stop_spinning();
}
#else
CONTRACT(cond_resched_is_where_another_task_runs)
{
	wake_a_rival_here(start_rival());
	EXPECT(!runs() && need_resched());
	EXPECT(cond_resched() == 1 && runs());
	EXPECT(!cond_resched());
}

static void offer_the_cpu_until_a_run(void)
{
	while (!runs()) {
		udelay(50);
		cond_resched();
	}
}

CONTRACT(cond_resched_lets_a_grace_period_end)
{
	unsigned long start = jiffies;

	start_on(1, offer_the_cpu_until_a_run);
	msleep(5);
	synchronize_rcu();
	EXPECT(time_before(jiffies, start + HZ));
	note_run();
}
#endif

CONTRACT(preemption_waits_for_interrupts_to_be_enabled)
{
	struct task_struct *rival = start_rival();

	local_irq_disable();
	wake_a_rival_here(rival);
	EXPECT(!runs() && need_resched());
	local_irq_enable();
	cond_resched();
	SPIN_UNTIL(runs());
}

static void spin_until_asked_to_reschedule(void)
{
	preempt_disable();
	note_run();
	SPIN_UNTIL(need_resched());
	preempt_enable();
}

CONTRACT(resched_cpu_asks_another_cpu_to_reschedule)
{
	start_on(1, spin_until_asked_to_reschedule);
	AWAIT(runs());
	EXPECT(!wait_for_completion_timeout(&thread_done, 2));
	resched_cpu(1);
	join();
}

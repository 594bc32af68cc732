/* What RCU makes of the tick, idle, interrupts and user mode. RcuHooksTest.java has the context of each hook. */
#ifdef CT_RCU_WATCHING
#define CT_NESTING nesting
#else
#define CT_NESTING dynticks_nesting
#endif

static bool is_watched(int cpu)
{
#ifdef CT_RCU_WATCHING
	return ct_rcu_watching_cpu_acquire(cpu) & CT_RCU_WATCHING;
#else
	return ct_dynticks_cpu_acquire(cpu) & RCU_DYNTICKS_IDX;
#endif
}

CONTRACT(idle_cpu_is_not_watched_and_has_no_tick_until_it_runs_a_task)
{
	msleep(100);
	EXPECT(ticks_during(1, 50) < 5);
	AWAIT(!is_watched(1));
	start_spinning(1);
	EXPECT(is_watched(1) && ticks_during(1, 50) >= 45);
	stop_spinning();
}

CONTRACT(idle_cpu_is_watched_in_an_interrupt)
{
	AWAIT(!is_watched(1));
	smp_call_function_single(1, call, note_run, 1);
	EXPECT(last.watched && is_idle_task(last.task));
	AWAIT(!is_watched(1));
}

static void note_whether_idle_was_watched(void *counts)
{
	if (is_idle_task(current))
		((int *)counts)[!!__this_cpu_read(context_tracking.CT_NESTING)]++;
}

CONTRACT(idle_task_is_interrupted_both_when_watched_and_when_not)
{
	int counts[2] = { 0, 0 };

	for (int i = 0; i < 40; i++) {
		msleep(1);
		smp_call_function_single(1, note_whether_idle_was_watched, counts, 1);
	}
	EXPECT(counts[0] && counts[1]);
}

static void note_callback(struct rcu_head *head)
{
	note_run();
}

static void queue_callback(void)
{
	static struct rcu_head head;

	call_rcu(&head, note_callback);
}

CONTRACT(idle_cpu_keeps_its_tick_for_its_callbacks)
{
	start_on(1, queue_callback);
	AWAIT(runs());
	EXPECT(last.cpu == 1 && last.watched);
}

CONTRACT(user_mode_is_a_quiescent_state)
{
	unsigned long start = jiffies;

	begin_request(RUN_IN_USER_MODE, 1);
	msleep(10);
	synchronize_rcu();
	EXPECT(time_before(jiffies, start + 150));
	end_request();
}

CONTRACT(kernel_code_with_preemption_off_is_not_a_quiescent_state)
{
	unsigned long cookie;

	preempt_disable();
	cookie = start_poll_synchronize_rcu();
	mdelay(50);
	EXPECT(!poll_state_synchronize_rcu(cookie));
	preempt_enable();
	AWAIT(poll_state_synchronize_rcu(cookie));
}

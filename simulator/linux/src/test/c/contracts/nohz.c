/* NO_HZ_FULL, with nohz_full=3. */
#ifdef CONFIG_NO_HZ_FULL
static bool has_tick(int cpu)
{
	msleep(3);
	return ticks_during(cpu, 20) > 10;
}

CONTRACT(nohz_cpu_is_not_watched_in_user_mode)
{
	EXPECT(tick_nohz_full_cpu(3) && !tick_nohz_full_cpu(1));
	begin_request(RUN_IN_USER_MODE, 3);
	msleep(50);
	EXPECT(!is_watched(3) && !idle_cpu(3));
	smp_call_function_single(3, call, note_run, 1);
	EXPECT(last.watched && !is_idle_task(last.task));
	end_request();
}

#define EXPECT_TICK_BETWEEN(set, clear) \
	do {                            \
		EXPECT(!has_tick(3));   \
		set;                    \
		EXPECT(has_tick(3));    \
		clear;                  \
		EXPECT(!has_tick(3));   \
	} while (0)

/* A bit that RCU leaves alone. */
#define NEED TICK_DEP_BIT_PERF_EVENTS

CONTRACT(nohz_cpu_has_a_tick_while_anything_depends_on_it)
{
	struct task_struct *task;

	msleep(200);
	task = start_spinning(3);
	EXPECT_TICK_BETWEEN(tick_dep_set(NEED), tick_dep_clear(NEED));
	EXPECT_TICK_BETWEEN(tick_dep_set_cpu(3, NEED), tick_dep_clear_cpu(3, NEED));
	EXPECT_TICK_BETWEEN(tick_dep_set_task(task, NEED), tick_dep_clear_task(task, NEED));
	stop_spinning();
}

CONTRACT(nohz_cpu_gets_a_tick_from_rcu_when_it_holds_up_a_grace_period)
{
	msleep(200);
	start_spinning(3);
	/* While jiffies are negative, RCU reschedules only a CPU that has noticed a grace period. That takes a tick. */
	tick_dep_set_cpu(3, NEED);
	start_poll_synchronize_rcu();
	msleep(20);
	tick_dep_clear_cpu(3, NEED);
	EXPECT(!has_tick(3));
	AWAIT(has_tick(3));
	stop_spinning();
}
#endif

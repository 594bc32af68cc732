/* Priorities. */
CONTRACT(priority_must_suit_its_policy)
{
	EXPECT(set_fifo(current, 0) == -EINVAL && set_fifo(current, 100) == -EINVAL);
	EXPECT(sched_setscheduler_nocheck(current, SCHED_NORMAL, &(struct sched_param){ 1 }) == -EINVAL);
	EXPECT(current->policy == SCHED_NORMAL && current->prio == DEFAULT_PRIO);
}

CONTRACT(priority_shows_in_the_task_struct)
{
	EXPECT(!set_fifo(current, 10));
	EXPECT(current->policy == SCHED_FIFO && current->rt_priority == 10 && current->prio == 89);
	set_user_nice(current, 5);
	EXPECT(task_nice(current) == 5 && current->prio == 89);
	EXPECT(!sched_setscheduler_nocheck(current, SCHED_NORMAL, &(struct sched_param){ 0 }));
	EXPECT(current->policy == SCHED_NORMAL && !current->rt_priority && current->prio == DEFAULT_PRIO + 5);
	set_user_nice(current, MAX_NICE + 1);
	EXPECT(task_nice(current) == 5);
}

CONTRACT(priority_of_real_time_yields_only_to_a_higher_one)
{
	struct task_struct *fair = start_sleeper(0), *equal = start_sleeper(0), *higher = start_sleeper(0);

	set_fifo(equal, 10);
	set_fifo(higher, 11);
	set_fifo(current, 10);
	wake_up_process(fair);
	wake_up_process(equal);
	mdelay(20);
	cond_resched();
	EXPECT(!runs());
	wake_up_process(higher);
	cond_resched();
	EXPECT(runs() == 1 && last.task == higher);
	set_fifo(current, 9);
	cond_resched();
	EXPECT(runs() == 2 && last.task == equal);
}

static atomic_t turns[2];

static void take_turns(void)
{
	while (!runs()) {
		udelay(100);
		atomic_inc(&turns[task_nice(current) > 0]);
		cond_resched();
	}
}

CONTRACT(priority_of_a_nice_task_gives_it_a_smaller_share)
{
	set_user_nice(start_on(1, take_turns), 10);
	start_on(1, take_turns);
	msleep(200);
	note_run();
	EXPECT(latest(&turns[1]) && latest(&turns[0]) > 3 * latest(&turns[1]));
}

static void lend_priority(struct task_struct *lender)
{
	raw_spin_lock_irq(&current->pi_lock);
	rt_mutex_setprio(current, lender);
	raw_spin_unlock_irq(&current->pi_lock);
}

CONTRACT(priority_that_is_lent_counts_until_it_is_taken_back)
{
	struct task_struct *middle = start_sleeper(0), *lender = start_sleeper(1);

	set_fifo(middle, 10);
	set_fifo(lender, 20);
	lend_priority(lender);
	EXPECT(current->prio == lender->prio && current->normal_prio == DEFAULT_PRIO);
	wake_up_process(middle);
	mdelay(20);
	cond_resched();
	EXPECT(!runs());
	lend_priority(NULL);
	cond_resched();
	EXPECT(current->prio == DEFAULT_PRIO && runs() == 1 && last.task == middle);
}

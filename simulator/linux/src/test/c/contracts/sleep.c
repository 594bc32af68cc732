/* Sleeping and waking. */
CONTRACT(wake_up_says_whether_it_woke_the_task)
{
	struct task_struct *task = start_sleeper(1);

	EXPECT(!wake_up_process(current));
	EXPECT(!wake_up_state(task, TASK_INTERRUPTIBLE));
	msleep(5);
	EXPECT(!runs());
	EXPECT(wake_up_process(task) == 1);
	join();
}

CONTRACT(wake_up_before_schedule_is_not_lost)
{
	set_current_state(TASK_UNINTERRUPTIBLE);
	EXPECT(wake_up_process(current) == 1);
	EXPECT(schedule_timeout(LONG_TIME) > LONG_TIME - 10);
}

CONTRACT(schedule_timeout_sleeps_for_all_of_its_time)
{
	unsigned long start = jiffies;

	EXPECT(!schedule_timeout_uninterruptible(20));
	EXPECT(time_in_range(jiffies, start + 20, start + 30) && task_is_running(current));
}

static long timeout, time_left;

static void sleep_for_timeout(void)
{
	set_current_state(TASK_INTERRUPTIBLE);
	note_run();
	time_left = schedule_timeout(timeout);
}

static long time_left_after_a_wake_up(long given)
{
	int before = runs();
	struct task_struct *task;

	timeout = given;
	task = start_on(1, sleep_for_timeout);
	AWAIT(runs() > before);
	msleep(10);
	EXPECT(wake_up_process(task));
	join();
	return time_left;
}

CONTRACT(schedule_timeout_returns_what_a_wake_up_left)
{
	long left = time_left_after_a_wake_up(1000);

	EXPECT(left > 950 && left <= 990);
	EXPECT(time_left_after_a_wake_up(MAX_SCHEDULE_TIMEOUT) == MAX_SCHEDULE_TIMEOUT);
}

CONTRACT(schedule_timeout_does_not_sleep_a_running_task)
{
	EXPECT(schedule_timeout(1000) > 990);
}

static void wake_the_last_task(void)
{
	msleep(5);
	wake_up_process(last.task);
}

CONTRACT(msleep_outlasts_a_wake_up)
{
	note_run();
	start_on(1, wake_the_last_task);
	msleep(30);
	EXPECT(ktime_ms_delta(ktime_get(), last.time) >= 30);
}

CONTRACT(schedule_hrtimeout_says_whether_its_time_came)
{
	ktime_t time = 300 * NSEC_PER_USEC;

	note_run();
	set_current_state(TASK_UNINTERRUPTIBLE);
	EXPECT(!schedule_hrtimeout(&time, HRTIMER_MODE_REL) && ktime_get() >= last.time + time);
	time = ktime_get() + NSEC_PER_MSEC;
	set_current_state(TASK_UNINTERRUPTIBLE);
	EXPECT(!schedule_hrtimeout(&time, HRTIMER_MODE_ABS) && ktime_get() >= time);
	start_on(1, wake_the_last_task);
	time = KTIME_MAX;
	set_current_state(TASK_UNINTERRUPTIBLE);
	EXPECT(schedule_hrtimeout(&time, HRTIMER_MODE_REL) == -EINTR && task_is_running(current));
	join();
}

CONTRACT(wake_q_wakes_each_task_once_and_only_at_the_end)
{
	struct task_struct *first = start_sleeper(1), *second = start_sleeper(2);
	int references = refcount_read(&first->usage);
	DEFINE_WAKE_Q(queue);

	wake_q_add(&queue, first);
	wake_q_add(&queue, second);
	wake_q_add(&queue, first);
	msleep(5);
	EXPECT(!runs() && refcount_read(&first->usage) == references + 1);
	wake_up_q(&queue);
	EXPECT(refcount_read(&first->usage) <= references && !first->wake_q.next);
	join();
	join();
}

static struct rcuwait rcuwait;

static void wait_for_a_run(void)
{
	rcuwait_wait_event(&rcuwait, runs(), TASK_UNINTERRUPTIBLE);
}

CONTRACT(rcuwait_says_whether_it_woke_a_waiter)
{
	struct task_struct *task;

	EXPECT(!rcuwait_wake_up(&rcuwait));
	task = start_on(1, wait_for_a_run);
	AWAIT(rcuwait_active(&rcuwait) && is_asleep(task));
	note_run();
	EXPECT(rcuwait_wake_up(&rcuwait) == 1);
	join();
}

CONTRACT(completion_times_out_unless_it_is_completed)
{
	EXPECT(!wait_for_completion_timeout(&thread_done, 5));
	start_on(1, note_run);
	EXPECT(wait_for_completion_timeout(&thread_done, LONG_TIME) && runs());
}

CONTRACT(schedule_with_softirqs_off_is_reported)
{
	local_bh_disable();
	schedule();
	local_bh_enable();
	EXPECT(reported("BUG: scheduling while atomic"));
}

unsigned long long nr_context_switches_cpu(int cpu);

CONTRACT(context_switches_are_counted_for_each_cpu_and_in_all)
{
	unsigned long long here, all = nr_context_switches();

	preempt_disable();
	here = nr_context_switches_cpu(0);
	mdelay(5);
	EXPECT(nr_context_switches_cpu(0) == here);
	preempt_enable();
	for (int i = 0; i < 10; i++)
		msleep(1);
	here = nr_context_switches_cpu(0) - here;
	EXPECT(here >= 20 && nr_context_switches() - all >= here);
}

CONTRACT(a_waiter_that_never_marks_itself_as_asleep_is_reported)
{
	for (int i = 0; i < 200; i++) {
		set_current_state(TASK_UNINTERRUPTIBLE);
		wake_up_process(current);
		schedule();
	}
	EXPECT(!printed("WARNING"));
	for (int i = 0; i < 200; i++)
		schedule();
	EXPECT(reported("WARNING") && printed("^a task spins through schedule") == 1);
}

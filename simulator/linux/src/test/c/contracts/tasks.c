/* Tasks and kthreads. */
static int serve_until_stopped(void *result)
{
	note_run();
	while (!kthread_should_stop()) {
		if (kthread_should_park()) {
			kthread_parkme();
			note_run();
		}
		schedule_timeout_interruptible(1);
	}
	return (long)result;
}

static bool is_listed(struct task_struct *wanted)
{
	struct task_struct *process, *thread;
	bool found = false;

	rcu_read_lock();
	for_each_process_thread(process, thread)
		found |= thread == wanted;
	rcu_read_unlock();
	return found;
}

CONTRACT(kthread_runs_only_once_woken_and_stop_returns_its_result)
{
	struct task_struct *task = kthread_create(serve_until_stopped, (void *)42, "server/%d", 7);

	msleep(5);
	EXPECT(!runs() && !strcmp(task->comm, "server/7") && task->flags & PF_KTHREAD);
	EXPECT(wake_up_process(task) == 1);
	AWAIT(runs());
	EXPECT(last.task == task && !last.irqs_off && !last.in_hardirq && !last.in_softirq);
	EXPECT(kthread_stop(task) == 42);
}

CONTRACT(kthread_that_is_stopped_before_it_is_woken_never_runs)
{
	EXPECT(kthread_stop(kthread_create(serve_until_stopped, NULL, "server")) == -EINTR);
	EXPECT(!runs());
}

CONTRACT(kthread_runs_where_it_is_bound)
{
	for (int cpu = 0; cpu < 4; cpu++) {
		struct task_struct *task = kthread_create(serve_until_stopped, NULL, "server");

		kthread_bind(task, cpu);
		wake_up_process(task);
		AWAIT(runs() > cpu);
		EXPECT(last.cpu == cpu && task_cpu(task) == cpu);
		kthread_stop(task);
	}
}

CONTRACT(kthread_stays_parked_until_it_is_unparked)
{
	struct task_struct *task = kthread_run(serve_until_stopped, NULL, "server");

	AWAIT(runs());
	EXPECT(!kthread_park(task));
	EXPECT(READ_ONCE(task->__state) == TASK_PARKED && is_asleep(task));
	EXPECT(!wake_up_process(task));
	msleep(5);
	EXPECT(runs() == 1);
	kthread_unpark(task);
	AWAIT(runs() == 2);
	kthread_stop(task);
}

static int exit_early(void *unused)
{
	note_run();
	kthread_exit(9);
}

CONTRACT(task_leaves_the_list_as_it_exits)
{
	struct task_struct *task = get_task_struct(kthread_create(exit_early, NULL, "brief"));

	EXPECT(is_listed(task) && is_listed(current) && !is_listed(idle_task(1)));
	wake_up_process(task);
	AWAIT(READ_ONCE(task->__state) == TASK_DEAD);
	EXPECT(kthread_stop(task) == 9);
	EXPECT(task->flags & PF_EXITING && !is_listed(task) && is_asleep(task));
	EXPECT(!wake_up_process(task));
}

static void run_tasks_to_their_end(void)
{
	for (int i = 0; i < 3; i++) {
		start_on(2, note_run);
		join();
		msleep(5);
	}
}

static struct task_struct *mortal;

static void read_a_task_that_exits(void)
{
	rcu_read_lock();
	spin();
	EXPECT(READ_ONCE(mortal->__state) == TASK_DEAD && sim_size(mortal));
	rcu_read_unlock();
}

CONTRACT(task_struct_outlasts_readers_and_is_then_freed)
{
	mortal = kthread_create(exit_early, NULL, "brief");
	kthread_bind(mortal, 2);
	start_on(1, read_a_task_that_exits);
	AWAIT(latest(&spinners));
	wake_up_process(mortal);
	run_tasks_to_their_end();
	msleep(50);
	stop_spinning();
	AWAIT(!sim_size(mortal));
}

CONTRACT(task_struct_lasts_while_it_has_a_reference)
{
	struct task_struct *task = start_on(1, note_run);

	join();
	run_tasks_to_their_end();
	rcu_barrier();
	EXPECT(refcount_read(&task->usage) == 1);
	put_task_struct(task);
	AWAIT(!sim_size(task));
}

CONTRACT(task_struct_shows_a_task_that_runs)
{
	struct task_struct *task = start_spinning(1);

	EXPECT(READ_ONCE(task->on_rq) && READ_ONCE(task->on_cpu) && task_curr(task) && task_cpu(task) == 1);
	EXPECT(cpu_curr_snapshot(1) == task && !idle_cpu(1) && !READ_ONCE(idle_task(1)->on_cpu));
	EXPECT(is_idle_task(idle_task(1)) && !is_idle_task(task) && READ_ONCE(idle_task(1)->on_rq));
	stop_spinning();
	AWAIT(idle_cpu(1) && cpu_curr_snapshot(1) == idle_task(1));
}

CONTRACT(task_struct_shows_a_task_that_sleeps_and_one_that_waits_for_its_cpu)
{
	struct task_struct *task = start_sleeper(0);

	EXPECT(!READ_ONCE(task->on_cpu) && !task_curr(task));
	preempt_disable();
	wake_up_process(task);
	EXPECT(READ_ONCE(task->on_rq) && !READ_ONCE(task->on_cpu) && task_is_running(task));
	preempt_enable();
	join();
}

CONTRACT(task_counts_a_sleep_as_voluntary_and_a_preemption_as_not)
{
	struct task_struct *rival = start_sleeper(0);
	unsigned long voluntary, involuntary;

	set_fifo(rival, 1);
	voluntary = current->nvcsw;
	involuntary = current->nivcsw;
	wake_up_process(rival);
	cond_resched();
	EXPECT(READ_ONCE(current->nvcsw) == voluntary && READ_ONCE(current->nivcsw) > involuntary);
	schedule_timeout_uninterruptible(2);
	EXPECT(READ_ONCE(current->nvcsw) == voluntary + 1);
}

static int is_still_with_irqs_off(struct task_struct *task, void *result)
{
	return irqs_disabled() && task_curr(task) ? (long)result : 0;
}

CONTRACT(task_call_func_returns_what_its_function_does)
{
	EXPECT(task_call_func(start_spinning(1), is_still_with_irqs_off, (void *)5) == 5);
	stop_spinning();
}

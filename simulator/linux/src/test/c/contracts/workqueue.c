/* Work that is queued at once. */
static struct work_struct work;

static void note_work(struct work_struct *running)
{
	might_sleep();
	note_run();
}

static void run_work_slowly(struct work_struct *running)
{
	run_slowly();
}

/* Keeps a CPU from its workers until stop_spinning(). */
static void occupy(int cpu)
{
	set_fifo(start_spinning(cpu), 1);
}

CONTRACT(work_is_queued_once_and_runs_on_a_task_on_its_cpu)
{
	INIT_WORK(&work, note_work);
	EXPECT(!flush_work(&work));
	occupy(2);
	EXPECT(schedule_work_on(2, &work) && work_pending(&work) && !schedule_work_on(1, &work));
	msleep(10);
	EXPECT(!runs());
	stop_spinning();
	flush_work(&work);
	EXPECT(runs() == 1 && last.cpu == 2 && !last.irqs_off && !last.in_softirq && !last.in_hardirq);
	EXPECT(!work_pending(&work) && !flush_work(&work));
}

CONTRACT(work_stays_on_the_cpu_that_queued_it_unless_its_queue_is_unbound)
{
	INIT_WORK(&work, note_work);
	EXPECT(schedule_work(&work));
	flush_work(&work);
	EXPECT(runs() == 1 && last.cpu == 0);
	preempt_disable();
	EXPECT(queue_work(alloc_workqueue("unbound", WQ_UNBOUND, 0), &work));
	SPIN_UNTIL(runs() == 2);
	preempt_enable();
}

CONTRACT(work_can_be_queued_while_it_runs_but_does_not_run_beside_itself)
{
	INIT_WORK(&work, run_work_slowly);
	schedule_work_on(1, &work);
	await_slow_start();
	EXPECT(!work_pending(&work) && schedule_work_on(2, &work));
	EXPECT(flush_work(&work) && runs() == 2);
}

static void requeue_slowly(struct work_struct *running)
{
	run_slowly();
	schedule_work(running);
}

CONTRACT(work_flush_does_not_wait_for_a_later_queueing)
{
	INIT_WORK(&work, requeue_slowly);
	schedule_work_on(1, &work);
	EXPECT(flush_work(&work) && runs() == 1);
}

CONTRACT(work_that_is_cancelled_while_pending_never_runs)
{
	INIT_WORK(&work, note_work);
	EXPECT(!cancel_work_sync(&work));
	occupy(1);
	schedule_work_on(1, &work);
	EXPECT(cancel_work_sync(&work) && !work_pending(&work));
	stop_spinning();
	msleep(10);
	EXPECT(!runs());
}

CONTRACT(work_that_is_cancelled_and_queued_elsewhere_does_not_wait_for_its_first_cpu)
{
	INIT_WORK(&work, note_work);
	occupy(1);
	schedule_work_on(1, &work);
	EXPECT(cancel_work_sync(&work) && schedule_work_on(2, &work));
	msleep(20);
	EXPECT(runs() == 1 && last.cpu == 2);
	stop_spinning();
	msleep(10);
	EXPECT(runs() == 1);
}

CONTRACT(work_cancel_waits_for_the_run_and_stops_a_work_that_queues_itself)
{
	INIT_WORK(&work, requeue_slowly);
	schedule_work_on(1, &work);
	await_slow_start();
	EXPECT(!cancel_work_sync(&work) && runs() == 1 && !work_pending(&work));
	msleep(40);
	EXPECT(runs() == 1);
}

static void cancel_the_work(void)
{
	cancel_work_sync(&work);
	EXPECT(runs() == 1);
}

CONTRACT(work_can_be_cancelled_by_two_tasks_of_one_cpu_at_once)
{
	INIT_WORK(&work, run_work_slowly);
	schedule_work_on(1, &work);
	await_slow_start();
	start_on(0, cancel_the_work);
	cancel_the_work();
	join();
}

static void wait_for_other_work(struct work_struct *running)
{
	AWAIT(runs());
}

CONTRACT(work_that_sleeps_does_not_hold_up_other_work)
{
	static DECLARE_WORK(sleeper, wait_for_other_work);

	INIT_WORK(&work, note_work);
	schedule_work_on(1, &sleeper);
	schedule_work_on(1, &work);
	flush_work(&sleeper);
	EXPECT(runs() == 1);
}

static void free_work(struct work_struct *running)
{
	kfree(running);
	note_run();
}

CONTRACT(work_may_be_freed_by_its_function)
{
	struct work_struct *allocated = kmalloc(sizeof(*allocated), GFP_KERNEL);

	INIT_WORK(allocated, free_work);
	schedule_work(allocated);
	msleep(10);
	EXPECT(runs() == 1);
}

CONTRACT(work_for_an_offline_cpu_runs_elsewhere)
{
	INIT_WORK(&work, note_work);
	EXPECT(!ask(TAKE_DOWN, 2) && schedule_work_on(2, &work));
	flush_work(&work);
	EXPECT(runs() == 1 && last.cpu != 2);
}

static long add_this_cpu(void *number)
{
	return (long)number + raw_smp_processor_id();
}

static long add_cpu_3(void *number)
{
	return work_on_cpu(3, add_this_cpu, number);
}

CONTRACT(work_on_cpu_returns_the_result_and_can_nest)
{
	EXPECT(work_on_cpu(2, add_this_cpu, (void *)10) == 12);
	EXPECT(work_on_cpu(1, add_cpu_3, (void *)10) == 13);
}

static atomic_t cpus_visited;

static void visit(struct work_struct *running)
{
	msleep(2);
	atomic_add(BIT(raw_smp_processor_id()), &cpus_visited);
}

CONTRACT(work_on_each_cpu_has_run_on_those_that_are_online)
{
	EXPECT(!ask(TAKE_DOWN, 2) && !schedule_on_each_cpu(visit));
	EXPECT(latest(&cpus_visited) == 0b1011);
}

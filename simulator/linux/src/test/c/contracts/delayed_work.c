/* Work that waits for a timer or for a grace period. */
static struct delayed_work delayed;

static void note_delayed_work(struct work_struct *running)
{
	note_run();
}

CONTRACT(delayed_work_is_queued_once_and_runs_on_its_cpu_after_its_delay)
{
	unsigned long start = jiffies;

	INIT_DELAYED_WORK(&delayed, note_delayed_work);
	EXPECT(schedule_delayed_work_on(2, &delayed, 20) && delayed_work_pending(&delayed));
	EXPECT(!schedule_delayed_work(&delayed, 0));
	EXPECT(!flush_work(&delayed.work));
	AWAIT(runs());
	EXPECT(last.cpu == 2 && time_after_eq(last.jiffies, start + 20) && !last.in_softirq);
}

CONTRACT(delayed_work_can_be_hastened_and_put_off)
{
	INIT_DELAYED_WORK(&delayed, note_delayed_work);
	EXPECT(!mod_delayed_work(system_wq, &delayed, 10) && mod_delayed_work(system_wq, &delayed, LONG_TIME));
	msleep(20);
	EXPECT(!runs() && mod_delayed_work(system_wq, &delayed, 0));
	AWAIT(runs());
	preempt_disable();
	EXPECT(schedule_delayed_work(&delayed, 0) && mod_delayed_work(system_wq, &delayed, LONG_TIME));
	preempt_enable();
	msleep(20);
	EXPECT(runs() == 1 && delayed_work_pending(&delayed));
}

CONTRACT(delayed_work_runs_at_once_when_flushed)
{
	INIT_DELAYED_WORK(&delayed, note_delayed_work);
	EXPECT(!flush_delayed_work(&delayed));
	schedule_delayed_work(&delayed, LONG_TIME);
	flush_delayed_work(&delayed);
	EXPECT(runs() == 1 && !delayed_work_pending(&delayed) && !timer_pending(&delayed.timer));
}

CONTRACT(delayed_work_cancel_says_whether_it_was_pending)
{
	INIT_DELAYED_WORK(&delayed, note_delayed_work);
	EXPECT(!cancel_delayed_work(&delayed) && !cancel_delayed_work_sync(&delayed));
	EXPECT(schedule_delayed_work(&delayed, 10) && cancel_delayed_work(&delayed));
	EXPECT(schedule_delayed_work(&delayed, 10) && cancel_delayed_work_sync(&delayed));
	msleep(20);
	EXPECT(!runs() && !delayed_work_pending(&delayed));
}

static void modify_itself_slowly(struct work_struct *running)
{
	run_slowly();
	rcu_read_lock();
	cancel_delayed_work(&delayed);
	mod_delayed_work(system_wq, &delayed, 5);
	rcu_read_unlock();
}

CONTRACT(delayed_work_cancel_sync_waits_for_a_work_that_modifies_itself_and_stops_it)
{
	INIT_DELAYED_WORK(&delayed, modify_itself_slowly);
	schedule_delayed_work_on(1, &delayed, 1);
	await_slow_start();
	EXPECT(!cancel_delayed_work(&delayed) && !runs());
	EXPECT(!cancel_delayed_work_sync(&delayed) && runs() == 1 && !delayed_work_pending(&delayed));
	msleep(40);
	EXPECT(runs() == 1);
}

static void modify_in_readers(void)
{
	for (int i = 0; i < 200; i++) {
		rcu_read_lock();
		mod_delayed_work(system_wq, &delayed, LONG_TIME);
		rcu_read_unlock();
	}
}

CONTRACT(delayed_work_is_modified_by_several_readers_at_once_without_sleeping)
{
	INIT_DELAYED_WORK(&delayed, note_delayed_work);
	start_on(1, modify_in_readers);
	start_on(2, modify_in_readers);
	modify_in_readers();
	join();
	join();
	EXPECT(cancel_delayed_work(&delayed) && !runs());
}

static void spin_in_reader(void)
{
	rcu_read_lock();
	spin();
	rcu_read_unlock();
}

CONTRACT(rcu_work_waits_for_readers_and_flush_waits_for_it)
{
	static struct rcu_work waiting;

	INIT_RCU_WORK(&waiting, note_delayed_work);
	EXPECT(!flush_rcu_work(&waiting));
	start_on(1, spin_in_reader);
	AWAIT(latest(&spinners));
	EXPECT(queue_rcu_work(system_wq, &waiting) && !queue_rcu_work(system_wq, &waiting));
	msleep(50);
	EXPECT(!runs());
	stop_spinning();
	flush_rcu_work(&waiting);
	EXPECT(runs() == 1 && !last.in_softirq && !flush_rcu_work(&waiting));
}

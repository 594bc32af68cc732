/* Timers that count in jiffies. */
static struct timer_list timer;

static void note_timer(struct timer_list *fired)
{
	EXPECT(!timer_pending(fired));
	note_run();
}

static void start_timer_on(int cpu, void (*handler)(struct timer_list *), long delay)
{
	timer_setup(&timer, handler, 0);
	timer.expires = jiffies + delay;
	add_timer_on(&timer, cpu);
}

CONTRACT(timer_fires_once_in_a_softirq_on_its_cpu_and_not_early)
{
	start_timer_on(2, note_timer, 10);
	EXPECT(timer_pending(&timer));
	msleep(40);
	EXPECT(runs() == 1 && time_in_range(last.jiffies, timer.expires, timer.expires + 5));
	EXPECT(last.cpu == 2 && last.in_softirq && !last.in_hardirq && !last.irqs_off && last.watched);
}

CONTRACT(timer_that_is_deferrable_waits_for_its_cpu_to_have_a_tick)
{
	msleep(200);
	timer_setup(&timer, note_timer, TIMER_DEFERRABLE);
	timer.expires = jiffies + 5;
	add_timer_on(&timer, 2);
	msleep(50);
	EXPECT(!runs() && timer_pending(&timer));
	start_spinning(2);
	AWAIT(runs());
	stop_spinning();
}

CONTRACT(timer_that_is_irqsafe_fires_with_interrupts_off)
{
	timer_setup(&timer, note_timer, TIMER_IRQSAFE);
	mod_timer(&timer, jiffies - 100);
	AWAIT(runs());
	EXPECT(last.irqs_off && last.in_softirq);
}

CONTRACT(timer_changes_say_whether_it_was_pending)
{
	unsigned long later = jiffies + LONG_TIME;

	timer_setup(&timer, note_timer, 0);
	EXPECT(!timer_delete(&timer) && !timer_delete_sync(&timer));
	EXPECT(!mod_timer_pending(&timer, later) && !timer_pending(&timer));
	EXPECT(!mod_timer(&timer, later) && mod_timer(&timer, later) == 1);
	EXPECT(mod_timer_pending(&timer, later + 5) == 1 && timer.expires == later + 5);
	EXPECT(timer_delete(&timer) == 1 && !timer_pending(&timer));
	EXPECT(!timer_reduce(&timer, later) && timer_pending(&timer));
	EXPECT(timer_reduce(&timer, later + HZ) == 1 && timer.expires == later);
	EXPECT(timer_reduce(&timer, jiffies + 2) == 1);
	AWAIT(runs());
	EXPECT(!timer_delete(&timer));
}

CONTRACT(timer_does_not_fire_once_deleted_or_put_off)
{
	start_timer_on(1, note_timer, 10);
	EXPECT(timer_delete_sync(&timer) == 1);
	msleep(20);
	mod_timer(&timer, jiffies + 10);
	mod_timer(&timer, jiffies + LONG_TIME);
	msleep(20);
	EXPECT(!runs());
}

CONTRACT(timer_is_left_alone_when_given_the_expiry_that_it_has)
{
	start_timer_on(2, note_timer, 10);
	EXPECT(mod_timer(&timer, timer.expires) == 1);
	AWAIT(runs());
	EXPECT(last.cpu == 2);
}

static void run_timer_slowly(struct timer_list *fired)
{
	run_slowly();
}

CONTRACT(timer_delete_sync_waits_for_the_handler_and_timer_delete_does_not)
{
	start_timer_on(1, run_timer_slowly, 1);
	await_slow_start();
	EXPECT(!timer_delete(&timer) && !runs());
	EXPECT(!timer_delete_sync(&timer) && runs() == 1);
}

static void rearm_slowly(struct timer_list *fired)
{
	run_slowly();
	mod_timer(fired, jiffies + 5);
}

CONTRACT(timer_delete_sync_stops_a_timer_that_rearms_itself)
{
	start_timer_on(1, rearm_slowly, 1);
	await_slow_start();
	EXPECT(timer_delete_sync(&timer) == 1 && !timer_pending(&timer));
	msleep(40);
	EXPECT(runs() == 1);
}

CONTRACT(timer_that_is_modified_while_it_runs_does_not_run_beside_itself)
{
	start_timer_on(1, run_timer_slowly, 1);
	await_slow_start();
	EXPECT(!mod_timer(&timer, jiffies + 1));
	AWAIT(runs() == 2);
}

static void pass_to_cpu_2(struct timer_list *fired)
{
	if (!runs()) {
		fired->expires = jiffies + 2;
		add_timer_on(fired, 2);
	}
	note_run();
}

CONTRACT(timer_goes_to_the_cpu_that_its_handler_adds_it_on)
{
	start_timer_on(1, pass_to_cpu_2, 1);
	AWAIT(runs() == 2);
	EXPECT(last.cpu == 2);
}

static void free_timer(struct timer_list *fired)
{
	kfree(fired);
	note_run();
}

CONTRACT(timer_may_be_freed_by_its_handler)
{
	struct timer_list *allocated = kmalloc(sizeof(*allocated), GFP_KERNEL);

	timer_setup(allocated, free_timer, 0);
	mod_timer(allocated, jiffies + 1);
	msleep(10);
	EXPECT(runs() == 1);
}

CONTRACT(timer_fires_elsewhere_once_its_cpu_is_offline)
{
	start_timer_on(2, note_timer, 300);
	EXPECT(!ask(TAKE_DOWN, 2) && timer_pending(&timer));
	AWAIT(runs());
	EXPECT(last.cpu != 2 && time_after_eq(last.jiffies, timer.expires));
}

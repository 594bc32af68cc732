/* The ordering that each service gives, and some that it must not. CPU 0 races with a task on CPU 1. */
#define ROUNDS 40

static int message, acknowledged, doorbell;
static atomic_t missed;

/* Runs on CPU 1, in whatever context the service gives it. */
static void receive(void)
{
	int round = acknowledged + 1;

	if (READ_ONCE(message) != round)
		atomic_inc(&missed);
	WRITE_ONCE(acknowledged, round);
}

/* Message passing. Nothing but send() can order the sender's store, as it then waits without a barrier. */
static int pass_messages(void (*send)(void))
{
	for (int round = 1; round <= ROUNDS; round++) {
		msleep(1);
		preempt_disable();
		WRITE_ONCE(message, round);
		send();
		SPIN_UNTIL(READ_ONCE(acknowledged) == round);
		preempt_enable();
	}
	return latest(&missed);
}

static void ring(void)
{
	WRITE_ONCE(doorbell, doorbell + 1);
}

static void answer_the_doorbell(void)
{
	for (int round = 1; round <= ROUNDS; round++) {
		SPIN_UNTIL(READ_ONCE(doorbell) == round);
		receive();
	}
}

UNORDERED(message_that_a_plain_flag_announces)
{
	start_on(1, answer_the_doorbell);
	return pass_messages(ring);
}

static void send_ipi(void)
{
	smp_call_function_single(1, call, receive, 0);
}

ORDERED(ipi_sees_what_came_before_it)
{
	return pass_messages(send_ipi);
}

static void receive_irq_work(struct irq_work *work)
{
	receive();
}

static void send_irq_work(void)
{
	static DEFINE_IRQ_WORK(work, receive_irq_work);

	irq_work_queue_on(&work, 1);
}

ORDERED(irq_work_sees_what_came_before_it)
{
	return pass_messages(send_irq_work);
}

static void receive_timer(struct timer_list *fired)
{
	receive();
}

static void send_timer(void)
{
	static DEFINE_TIMER(sender, receive_timer);

	sender.expires = jiffies;
	add_timer_on(&sender, 1);
}

ORDERED(timer_sees_what_came_before_it)
{
	return pass_messages(send_timer);
}

static void receive_work(struct work_struct *running)
{
	receive();
}

static void send_work(void)
{
	static DECLARE_WORK(sender, receive_work);

	schedule_work_on(1, &sender);
}

ORDERED(work_sees_what_came_before_it)
{
	return pass_messages(send_work);
}

static struct task_struct *receiver;

static void receive_when_woken(void)
{
	for (int round = 1; round <= ROUNDS; round++) {
		set_current_state(TASK_UNINTERRUPTIBLE);
		schedule();
		receive();
	}
}

static void send_wake_up(void)
{
	SPIN_UNTIL(READ_ONCE(receiver->__state) == TASK_UNINTERRUPTIBLE && wake_up_process(receiver));
}

ORDERED(woken_task_sees_what_came_before_the_wake_up)
{
	receiver = start_on(1, receive_when_woken);
	msleep(5);
	return pass_messages(send_wake_up);
}

static void receive_when_asked_to_reschedule(void)
{
	for (int round = 1; round <= ROUNDS; round++) {
		preempt_disable();
		SPIN_UNTIL(READ_ONCE(doorbell) == round && need_resched());
		udelay(100); /* For the interrupt to arrive. */
		receive();
		preempt_enable();
		cond_resched();
	}
}

static void send_resched(void)
{
	ring();
	resched_cpu(1);
}

ORDERED(interrupt_of_resched_cpu_sees_what_came_before_it)
{
	start_on(1, receive_when_asked_to_reschedule);
	msleep(5);
	return pass_messages(send_resched);
}

/* The other way: CPU 1 stores, and whoever has waited for that must see it. */
static void reply(void)
{
	WRITE_ONCE(message, READ_ONCE(doorbell));
}

static int collect_replies(void (*ask_and_wait)(void))
{
	int stale = 0;

	for (int round = 1; round <= ROUNDS; round++) {
		ring();
		ask_and_wait();
		stale += READ_ONCE(message) != round;
	}
	return stale;
}

static void call_and_wait(void)
{
	smp_call_function_single(1, call, reply, 1);
}

ORDERED(caller_sees_what_an_ipi_did)
{
	return collect_replies(call_and_wait);
}

static void reply_and_acknowledge(void)
{
	reply();
	WRITE_ONCE(acknowledged, READ_ONCE(doorbell));
}

static void call_and_watch(void)
{
	smp_call_function_single(1, call, reply_and_acknowledge, 0);
	SPIN_UNTIL(READ_ONCE(acknowledged) == doorbell);
}

UNORDERED(caller_that_does_not_wait_for_an_ipi)
{
	return collect_replies(call_and_watch);
}

static void reply_in_timer(struct timer_list *fired)
{
	reply_and_acknowledge();
}

static DEFINE_TIMER(replying_timer, reply_in_timer);

static void fire_and_watch(void)
{
	replying_timer.expires = jiffies;
	add_timer_on(&replying_timer, 1);
	SPIN_UNTIL(READ_ONCE(acknowledged) == doorbell);
}

static void fire_and_delete_sync(void)
{
	fire_and_watch();
	timer_delete_sync(&replying_timer);
}

ORDERED(timer_delete_sync_sees_what_the_handler_did)
{
	return collect_replies(fire_and_delete_sync);
}

static void fire_and_delete(void)
{
	fire_and_watch();
	timer_delete(&replying_timer);
}

UNORDERED(timer_delete_of_a_timer_that_has_fired)
{
	return collect_replies(fire_and_delete);
}

static void reply_in_work(struct work_struct *running)
{
	reply_and_acknowledge();
}

static void queue_and_flush(void)
{
	static DECLARE_WORK(replying_work, reply_in_work);

	schedule_work_on(1, &replying_work);
	SPIN_UNTIL(READ_ONCE(acknowledged) == doorbell);
	flush_work(&replying_work);
}

ORDERED(flush_sees_what_the_work_did)
{
	return collect_replies(queue_and_flush);
}

/* Store buffering: each side stores, does its part, and loads what the other stored. Both must not miss. */
static int stored[2][ROUNDS], loaded[2][ROUNDS];
static atomic_t arrivals;
static void (*parts[2])(void);

static void buffer_stores_here(void)
{
	int side = raw_smp_processor_id();

	for (int round = 0; round < ROUNDS; round++) {
		atomic_inc(&arrivals);
		while (latest(&arrivals) < 2 * (round + 1))
			cpu_relax();
		WRITE_ONCE(stored[side][round], 1);
		parts[side]();
		loaded[side][round] = READ_ONCE(stored[!side][round]);
	}
}

static int buffer_stores(void (*mine)(void), void (*theirs)(void))
{
	int both_missed = 0;

	parts[0] = mine;
	parts[1] = theirs;
	start_on(1, buffer_stores_here);
	buffer_stores_here();
	join();
	for (int round = 0; round < ROUNDS; round++)
		both_missed += !loaded[0][round] && !loaded[1][round];
	return both_missed;
}

static void nothing(void)
{
}

static void full_barrier(void)
{
	smp_mb();
}

UNORDERED(barrier_on_one_side_only)
{
	return buffer_stores(nothing, full_barrier);
}

ORDERED(ipi_that_waits_orders_the_task_that_it_interrupts)
{
	return buffer_stores(call_and_wait, nothing);
}

ORDERED(schedule_is_a_full_barrier)
{
	return buffer_stores(schedule, full_barrier);
}

static void wake_self(void)
{
	__set_current_state(TASK_INTERRUPTIBLE);
	wake_up_process(current);
}

ORDERED(wake_up_that_wakes_is_a_full_barrier)
{
	return buffer_stores(wake_self, full_barrier);
}

static void queue_pending_work(void)
{
	static DECLARE_DELAYED_WORK(distant, receive_work);

	schedule_delayed_work(&distant, LONG_TIME);
}

ORDERED(queueing_a_work_is_a_full_barrier_even_if_it_is_pending)
{
	return buffer_stores(queue_pending_work, full_barrier);
}

static void cancel_idle_work(void)
{
	static DECLARE_DELAYED_WORK(idle, receive_work);

	cancel_delayed_work(&idle);
}

ORDERED(cancelling_a_work_is_a_full_barrier)
{
	return buffer_stores(cancel_idle_work, full_barrier);
}

static void snapshot_cpu_2(void)
{
	cpu_curr_snapshot(2);
}

ORDERED(cpu_curr_snapshot_is_a_full_barrier)
{
	return buffer_stores(snapshot_cpu_2, full_barrier);
}

static void mask_and_unmask(void)
{
	local_bh_disable();
	preempt_disable();
	local_irq_disable();
	local_irq_enable();
	preempt_enable();
	local_bh_enable();
}

UNORDERED(masking_preemption_softirqs_and_interrupts)
{
	return buffer_stores(mask_and_unmask, full_barrier);
}

static void allocate_and_read_clocks(void)
{
	kfree(kmalloc(16, GFP_ATOMIC));
	ktime_get();
}

UNORDERED(allocating_and_reading_the_clock)
{
	return buffer_stores(allocate_and_read_clocks, full_barrier);
}

static void put_timer_off(void)
{
	static DEFINE_TIMER(distant, receive_timer);

	mod_timer(&distant, jiffies + LONG_TIME);
}

UNORDERED(modifying_a_timer)
{
	return buffer_stores(put_timer_off, full_barrier);
}

/* Softirqs. These tests take RCU's for their own, so they must not wait for a grace period. */
static void (*softirq_body)(void);

#ifdef SIM_HAS_SOFTIRQ_ARGUMENT
static void handle_softirq(struct softirq_action *action)
#else
static void handle_softirq(void)
#endif
{
	if (raw_smp_processor_id() == 0)
		softirq_body();
}

static void take_softirq(void (*body)(void))
{
	msleep(100); /* Until RCU has nothing left to raise it for. */
	softirq_body = body;
	smp_mb();
	open_softirq(RCU_SOFTIRQ, handle_softirq);
}

CONTRACT(softirq_waits_for_the_outermost_local_bh_enable_and_runs_once)
{
	unsigned int counted;

	take_softirq(note_run);
	counted = kstat_softirqs_cpu(RCU_SOFTIRQ, 0);
	local_bh_disable();
	local_bh_disable();
	EXPECT(in_softirq() && !in_serving_softirq() && in_task());
	raise_softirq(RCU_SOFTIRQ);
	raise_softirq(RCU_SOFTIRQ);
	mdelay(5);
	local_bh_enable();
	EXPECT(!runs());
	local_bh_enable();
	EXPECT(runs() == 1 && !in_softirq() && kstat_softirqs_cpu(RCU_SOFTIRQ, 0) == counted + 1);
	EXPECT(last.task == current && last.in_softirq && !last.in_hardirq && !last.irqs_off);
}

CONTRACT(softirq_waits_for_spin_unlock_bh)
{
	static DEFINE_SPINLOCK(lock);

	take_softirq(note_run);
	spin_lock_bh(&lock);
	raise_softirq(RCU_SOFTIRQ);
	mdelay(3);
	EXPECT(!runs());
	spin_unlock_bh(&lock);
	EXPECT(runs() == 1 && !preempt_count());
}

CONTRACT(softirq_that_a_task_raises_runs_in_ksoftirqd)
{
	take_softirq(note_run);
	raise_softirq(RCU_SOFTIRQ);
	AWAIT(runs());
	EXPECT(last.task == this_cpu_ksoftirqd() && last.in_softirq);
}

static void raise_in_interrupt(void *unused)
{
	raise_softirq(RCU_SOFTIRQ);
	EXPECT(!runs());
}

static void interrupt_cpu_0(void)
{
	smp_call_function_single(0, raise_in_interrupt, NULL, 1);
}

CONTRACT(softirq_that_an_interrupt_raises_runs_as_it_returns)
{
	take_softirq(note_run);
	start_on(1, interrupt_cpu_0);
	preempt_disable();
	SPIN_UNTIL(runs());
	preempt_enable();
	EXPECT(last.task == current && last.in_softirq && !last.in_hardirq && !last.irqs_off);
}

static void raise_again(void)
{
	note_run();
	if (runs() < 100)
		raise_softirq(RCU_SOFTIRQ);
}

CONTRACT(softirq_that_keeps_raising_itself_is_left_to_ksoftirqd)
{
	take_softirq(raise_again);
	local_bh_disable();
	raise_softirq(RCU_SOFTIRQ);
	local_bh_enable();
	AWAIT(runs() == 100);
	EXPECT(last.task == this_cpu_ksoftirqd());
}

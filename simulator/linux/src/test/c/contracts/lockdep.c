/* What lockdep and the check on sleeping make of each context. */
#ifdef CONFIG_PROVE_LOCKING
static DEFINE_SPINLOCK(lock_a);
static DEFINE_SPINLOCK(lock_b);

static void take_a(void)
{
	spin_lock(&lock_a);
	spin_unlock(&lock_a);
	note_run();
}

static void nest(spinlock_t *outer, spinlock_t *inner)
{
	spin_lock(outer);
	spin_lock(inner);
	spin_unlock(inner);
	spin_unlock(outer);
}

static void (*timer_body)(void);

static void call_timer_body(struct timer_list *fired)
{
	timer_body();
}

static DEFINE_TIMER(locking_timer, call_timer_body);

static void run_in_timer(void (*body)(void))
{
	timer_body = body;
	mod_timer(&locking_timer, jiffies + 1);
	msleep(10);
}

static void (*irq_work_body)(void);

static void call_irq_work_body(struct irq_work *work)
{
	irq_work_body();
}

static void run_in_interrupt(int cpu, void (*body)(void))
{
	static DEFINE_IRQ_WORK(work, call_irq_work_body);

	irq_work_body = body;
	irq_work_queue_on(&work, cpu);
	SPIN_UNTIL(!irq_work_is_busy(&work));
}

CONTRACT(lockdep_reports_two_locks_taken_in_both_orders)
{
	nest(&lock_a, &lock_b);
	nest(&lock_b, &lock_a);
	EXPECT(reported("possible circular locking dependency"));
}

CONTRACT(lockdep_reports_a_lock_of_an_interrupt_taken_with_interrupts_on)
{
	run_in_interrupt(1, take_a);
	take_a();
	EXPECT(reported("inconsistent \\{IN-HARDIRQ-W} -> \\{HARDIRQ-ON-W}"));
}

CONTRACT(lockdep_reports_a_lock_of_a_softirq_taken_with_softirqs_on)
{
	run_in_timer(take_a);
	take_a();
	EXPECT(reported("inconsistent \\{IN-SOFTIRQ-W} -> \\{SOFTIRQ-ON-W}"));
}

CONTRACT(lockdep_knows_that_a_softirq_has_interrupts_on)
{
	run_in_timer(take_a);
	run_in_interrupt(1, take_a);
	EXPECT(reported("inconsistent \\{HARDIRQ-ON-W} -> \\{IN-HARDIRQ-W}"));
}

static void take_b(void)
{
	spin_lock(&lock_b);
	spin_unlock(&lock_b);
}

CONTRACT(lockdep_accepts_locks_that_are_taken_with_their_contexts_masked)
{
	run_in_interrupt(1, take_a);
	run_in_timer(take_b);
	local_irq_disable();
	take_a();
	local_irq_enable();
	local_bh_disable();
	take_b();
	local_bh_enable();
	EXPECT(debug_locks);
}

static void expect_hardirq(void)
{
	EXPECT(lockdep_hardirq_context() && !lockdep_hardirqs_enabled());
	note_run();
}

static void expect_softirq(void)
{
	EXPECT(!lockdep_hardirq_context() && lockdep_hardirqs_enabled() && lockdep_softirq_context(current));
	run_in_interrupt(raw_smp_processor_id(), expect_hardirq);
	EXPECT(!lockdep_hardirq_context() && lockdep_hardirqs_enabled() && lockdep_softirq_context(current));
}

CONTRACT(lockdep_follows_an_interrupt_of_a_softirq_in_and_out)
{
	run_in_timer(expect_softirq);
	EXPECT(runs() && lockdep_hardirqs_enabled() && lockdep_softirqs_enabled(current));
	EXPECT(!lockdep_hardirq_context() && !lockdep_softirq_context(current));
}

static void expect_threadable(void)
{
	EXPECT(current->irq_config);
}

CONTRACT(lockdep_lets_an_irq_work_that_is_not_hard_take_a_spinlock)
{
	run_in_interrupt(0, expect_threadable);
	EXPECT(!current->irq_config);
}

static int __rcu *protected;

CONTRACT(lockdep_reports_rcu_dereference_only_outside_a_reader)
{
	rcu_read_lock();
	EXPECT(!rcu_dereference(protected));
	rcu_read_unlock();
	local_bh_disable();
	EXPECT(!rcu_dereference_bh(protected) && !rcu_dereference_sched(protected));
	local_bh_enable();
	EXPECT(!printed("suspicious"));
	EXPECT(!rcu_dereference(protected));
	EXPECT(reported("suspicious rcu_dereference_check\\(\\) usage"));
}

CONTRACT(lockdep_reports_a_sleep_in_a_reader)
{
	rcu_read_lock();
	msleep(1);
	rcu_read_unlock();
	EXPECT(reported("Voluntary context switch within RCU read-side critical section"));
}

CONTRACT(lockdep_reports_a_context_switch_in_a_bh_reader)
{
	rcu_read_lock_bh();
	schedule();
	rcu_read_unlock_bh();
	EXPECT(reported("Illegal context switch in RCU-bh read-side critical section"));
}

CONTRACT(lockdep_reports_a_wait_for_a_timer_under_a_lock_of_its_handler)
{
	run_in_timer(take_a);
	spin_lock_bh(&lock_a);
	timer_delete_sync(&locking_timer);
	spin_unlock_bh(&lock_a);
	EXPECT(reported("possible circular locking dependency"));
}

static DEFINE_MUTEX(work_mutex);

static void take_work_mutex(struct work_struct *running)
{
	mutex_lock(&work_mutex);
	mutex_unlock(&work_mutex);
}

CONTRACT(lockdep_reports_a_wait_for_a_work_under_a_lock_of_its_function)
{
	static DECLARE_WORK(locking_work, take_work_mutex);

	schedule_work(&locking_work);
	flush_work(&locking_work);
	mutex_lock(&work_mutex);
	flush_work(&locking_work);
	mutex_unlock(&work_mutex);
	EXPECT(reported("possible circular locking dependency"));
}

static void keep_work_mutex(struct work_struct *running)
{
	mutex_lock(&work_mutex);
}

CONTRACT(lockdep_reports_a_work_that_keeps_a_lock)
{
	static DECLARE_WORK(leaking_work, keep_work_mutex);

	schedule_work(&leaking_work);
	flush_work(&leaking_work);
	EXPECT(reported("BUG: workqueue leaked"));
}

static void exit_with_work_mutex(void)
{
	mutex_lock(&work_mutex);
}

CONTRACT(lockdep_reports_a_task_that_exits_with_a_lock)
{
	start_on(1, exit_with_work_mutex);
	msleep(10);
	EXPECT(reported("still has locks held"));
}
#endif

/*
 * Workqueues, on the stage's one pool of threads. Whoever sets a work's pending bit owns it, and keeps interrupts off
 * until it has handed the work to a timer, to RCU or to the stage.
 */
#include <linux/cpu.h>
#include <linux/workqueue.h>

#ifdef SIM_HAS_WORKQUEUE_PROFILING
#undef alloc_workqueue
#define alloc_workqueue alloc_workqueue_noprof
#endif

struct workqueue_struct {
	bool unbound;
};

static struct workqueue_struct per_cpu_queue, unbound_queue = { .unbound = true };

/* The pool grows as needed, so it has no use for priorities, reserves or limits. */
struct workqueue_struct *system_wq = &per_cpu_queue, *system_percpu_wq = &per_cpu_queue,
			*system_highpri_wq = &per_cpu_queue, *system_long_wq = &per_cpu_queue,
			*system_power_efficient_wq = &per_cpu_queue, *system_unbound_wq = &unbound_queue,
			*system_dfl_wq = &unbound_queue;

struct workqueue_struct *alloc_workqueue(const char *format, unsigned int flags, int most_active, ...)
{
	if (most_active == 1)
		sim_unsupported("a workqueue that runs one work at a time");
	return flags & WQ_UNBOUND ? &unbound_queue : &per_cpu_queue;
}

static bool claim(struct work_struct *work)
{
	return !test_and_set_bit(WORK_STRUCT_PENDING_BIT, work_data_bits(work));
}

static void dispatch(int cpu, struct workqueue_struct *queue, struct work_struct *work)
{
	if (queue->unbound)
		cpu = SIM_ANY_CPU;
	else if (cpu == WORK_CPU_UNBOUND)
		cpu = raw_smp_processor_id();
	sim_work_dispatch(work, work_data_bits(work), BIT(WORK_STRUCT_PENDING_BIT), cpu);
}

/* To lockdep the function holds the work, and whoever waits for it takes it. The function may free the work. */
void SIM_ENTRY(sim_work_runs)(struct work_struct *work)
{
#ifdef CONFIG_LOCKDEP
	struct lockdep_map map;

	lockdep_copy_map(&map, &work->lockdep_map);
#endif
	smp_mb(); /* Whoever found it pending is seen by this run. Pairs with claim(). */
	lock_map_acquire(&map);
	work->func(work);
	lock_map_release(&map);
	cond_resched();
}

bool queue_work_on(int cpu, struct workqueue_struct *queue, struct work_struct *work)
{
	unsigned long flags;
	bool claimed;

	local_irq_save(flags);
	claimed = claim(work);
	if (claimed)
		dispatch(cpu, queue, work);
	local_irq_restore(flags);
	return claimed;
}

void delayed_work_timer_fn(struct timer_list *timer)
{
	struct delayed_work *delayed = container_of(timer, struct delayed_work, timer);

	dispatch(delayed->cpu, delayed->wq, &delayed->work);
}

static void dispatch_after(int cpu, struct workqueue_struct *queue, struct delayed_work *delayed, unsigned long delay)
{
	if (!delay) {
		dispatch(cpu, queue, &delayed->work);
		return;
	}
	delayed->wq = queue;
	delayed->cpu = cpu;
	start_timer(&delayed->timer, jiffies + delay, cpu == WORK_CPU_UNBOUND ? SIM_ANY_CPU : cpu, 0);
}

bool queue_delayed_work_on(int cpu, struct workqueue_struct *queue, struct delayed_work *delayed, unsigned long delay)
{
	unsigned long flags;
	bool claimed;

	local_irq_save(flags);
	claimed = claim(&delayed->work);
	if (claimed)
		dispatch_after(cpu, queue, delayed, delay);
	local_irq_restore(flags);
	return claimed;
}

/* Makes the caller the work's owner, wherever the work is, with interrupts off. Returns whether it was pending. */
static bool seize(struct work_struct *work, struct timer_list *timer, unsigned long *flags)
{
	for (;;) {
		local_irq_save(*flags);
		if (timer && timer_delete(timer))
			return true;
		if (claim(work))
			return false;
		if (sim_work_withdraw(work))
			return true;
		local_irq_restore(*flags);
		/* Its owner is about to hand it on, or is a task that waits to cancel it. */
		if (preemptible())
			schedule_timeout_uninterruptible(1);
		else
			cpu_relax();
	}
}

bool mod_delayed_work_on(int cpu, struct workqueue_struct *queue, struct delayed_work *delayed, unsigned long delay)
{
	unsigned long flags;
	bool was_pending = seize(&delayed->work, &delayed->timer, &flags);

	dispatch_after(cpu, queue, delayed, delay);
	local_irq_restore(flags);
	return was_pending;
}

bool flush_work(struct work_struct *work)
{
	might_sleep();
	lock_map_acquire(&work->lockdep_map);
	lock_map_release(&work->lockdep_map);
	return sim_work_flush(work);
}

bool flush_delayed_work(struct delayed_work *delayed)
{
	local_irq_disable();
	if (timer_delete_sync(&delayed->timer))
		dispatch(delayed->cpu, delayed->wq, &delayed->work);
	local_irq_enable();
	return flush_work(&delayed->work);
}

/* The pending bit stays set during the wait, so that a work which queues itself is cancelled too. */
static bool cancel(struct work_struct *work, struct timer_list *timer, bool wait)
{
	unsigned long flags;
	bool was_pending = seize(work, timer, &flags);

	if (wait) {
		local_irq_restore(flags);
		flush_work(work);
	}
	clear_bit_unlock(WORK_STRUCT_PENDING_BIT, work_data_bits(work));
	if (!wait)
		local_irq_restore(flags);
	return was_pending;
}

bool cancel_work_sync(struct work_struct *work)
{
	return cancel(work, NULL, true);
}

bool cancel_delayed_work(struct delayed_work *delayed)
{
	return cancel(&delayed->work, &delayed->timer, false);
}

bool cancel_delayed_work_sync(struct delayed_work *delayed)
{
	return cancel(&delayed->work, &delayed->timer, true);
}

#ifndef SIM_HAS_CALL_RCU_HURRY
#define call_rcu_hurry call_rcu
#endif

static void dispatch_after_grace_period(struct rcu_head *head)
{
	struct rcu_work *waiting = container_of(head, struct rcu_work, rcu);
	unsigned long flags;

	local_irq_save(flags);
	dispatch(WORK_CPU_UNBOUND, waiting->wq, &waiting->work);
	local_irq_restore(flags);
}

bool queue_rcu_work(struct workqueue_struct *queue, struct rcu_work *waiting)
{
	if (!claim(&waiting->work))
		return false;
	waiting->wq = queue;
	call_rcu_hurry(&waiting->rcu, dispatch_after_grace_period);
	return true;
}

bool flush_rcu_work(struct rcu_work *waiting)
{
	bool was_pending = work_pending(&waiting->work);

	if (was_pending)
		rcu_barrier();
	return flush_work(&waiting->work) || was_pending;
}

#ifdef CONFIG_SMP
struct remote_work {
	struct work_struct work;
	long (*function)(void *argument);
	void *argument;
	long result;
};

static void run_remote_work(struct work_struct *work)
{
	struct remote_work *remote = container_of(work, struct remote_work, work);

	remote->result = remote->function(remote->argument);
}

#ifdef work_on_cpu
long work_on_cpu_key(int cpu, long (*function)(void *), void *argument, struct lock_class_key *key)
#else
long work_on_cpu(int cpu, long (*function)(void *), void *argument)
#endif
{
	struct remote_work remote = { .function = function, .argument = argument };

	INIT_WORK(&remote.work, run_remote_work);
	schedule_work_on(cpu, &remote.work);
	flush_work(&remote.work);
	return remote.result;
}
#endif

int schedule_on_each_cpu(work_func_t function)
{
	struct work_struct *works = kcalloc(nr_cpu_ids, sizeof(*works), GFP_KERNEL);
	int cpu;

	if (!works)
		return -ENOMEM;
	cpus_read_lock();
	for_each_online_cpu(cpu) {
		INIT_WORK(&works[cpu], function);
		schedule_work_on(cpu, &works[cpu]);
	}
	for_each_online_cpu(cpu)
		flush_work(&works[cpu]);
	cpus_read_unlock();
	kfree(works);
	return 0;
}

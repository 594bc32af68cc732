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
void SIM_ENTRY(sim_work_runs)(struct work_struct *work, bool bound)
{
#ifdef CONFIG_LOCKDEP
	struct lockdep_map map;

	lockdep_copy_map(&map, &work->lockdep_map);
#endif
	work_func_t function = work->func;

	show_as_bound(bound);
	smp_mb(); /* Whoever found it pending is seen by this run. Pairs with claim(). */
	lock_map_acquire(&map);
	function(work);
	lock_map_release(&map);
	work_around_after(function);
	if (in_atomic() || lockdep_depth(current) || rcu_preempt_depth()) {
		pr_err("BUG: workqueue leaked a lock, a reader or an atomic section in %ps\n", function);
		debug_show_held_locks(current);
	}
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

/* Set with the pending bit by an owner that sleeps until the work has run. Until then it cannot be queued. */
#define BEING_CANCELLED WORK_STRUCT_INACTIVE

enum seizure { WAS_IDLE, WAS_PENDING, REFUSED };

/* Makes the caller the work's owner, wherever the work is, unless it is being cancelled. Interrupts are off. */
static enum seizure seize(struct work_struct *work, struct timer_list *timer)
{
	for (;; cpu_relax()) { /* Its owner is on another CPU, and about to hand it on. */
		if (timer && timer_delete(timer))
			return WAS_PENDING;
		if (claim(work))
			return WAS_IDLE;
		if (sim_work_withdraw(work))
			return WAS_PENDING;
		if (atomic_long_read(&work->data) & BEING_CANCELLED)
			return REFUSED;
	}
}

/* Fully ordered, so that the caller goes on to see all that came before an attempt to queue it. */
static void disown(struct work_struct *work)
{
	atomic_long_fetch_andnot(WORK_STRUCT_PENDING | BEING_CANCELLED, &work->data);
}

bool mod_delayed_work_on(int cpu, struct workqueue_struct *queue, struct delayed_work *delayed, unsigned long delay)
{
	unsigned long flags;
	enum seizure found;

	local_irq_save(flags);
	found = seize(&delayed->work, &delayed->timer);
	if (found != REFUSED)
		dispatch_after(cpu, queue, delayed, delay);
	local_irq_restore(flags);
	return found == WAS_PENDING;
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

bool cancel_delayed_work(struct delayed_work *delayed)
{
	unsigned long flags;
	enum seizure found;

	local_irq_save(flags);
	found = seize(&delayed->work, &delayed->timer);
	if (found != REFUSED)
		disown(&delayed->work);
	local_irq_restore(flags);
	return found == WAS_PENDING;
}

static bool cancel_and_wait(struct work_struct *work, struct timer_list *timer)
{
	unsigned long flags;
	enum seizure found;

	local_irq_save(flags);
	while ((found = seize(work, timer)) == REFUSED) {
		local_irq_restore(flags);
		schedule_timeout_uninterruptible(1);
		local_irq_save(flags);
	}
	atomic_long_or(BEING_CANCELLED, &work->data);
	local_irq_restore(flags);
	flush_work(work);
	disown(work);
	return found == WAS_PENDING;
}

bool cancel_work_sync(struct work_struct *work)
{
	return cancel_and_wait(work, NULL);
}

bool cancel_delayed_work_sync(struct delayed_work *delayed)
{
	return cancel_and_wait(&delayed->work, &delayed->timer);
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

#ifdef work_on_cpu
	INIT_WORK_ONSTACK_KEY(&remote.work, run_remote_work, key);
#else
	INIT_WORK_ONSTACK(&remote.work, run_remote_work);
#endif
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

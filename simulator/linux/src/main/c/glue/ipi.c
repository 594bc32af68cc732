/* Functions that run in an interrupt, on another CPU or later on this one. */
#include <linux/irq_work.h>
#include <linux/smp.h>

void SIM_ENTRY(sim_call)(void (*function)(void *), void *argument)
{
	function(argument);
}

int smp_call_function_single(int cpu, smp_call_func_t function, void *argument, int wait)
{
	bool ran = true;
	unsigned long flags;

	preempt_disable();
	WARN_ONCE(cpu_online(raw_smp_processor_id()) && (irqs_disabled() || !in_task()),
		  "smp_call_function_single() can deadlock in this context\n");
	if (cpu == raw_smp_processor_id()) {
		local_irq_save(flags);
		function(argument);
		local_irq_restore(flags);
	} else {
		ran = (unsigned int)cpu < nr_cpu_ids && sim_ipi(cpu, function, argument, wait);
	}
	preempt_enable();
	return ran ? 0 : -ENXIO;
}

/* The work may be queued again as soon as it starts, and stays busy until it has ended. */
static void run_irq_work(void *argument)
{
	struct irq_work *work = argument;
	int flags = atomic_fetch_andnot(IRQ_WORK_PENDING, &work->node.a_flags) & ~IRQ_WORK_PENDING;

	lockdep_irq_work_enter(flags);
	work->func(work);
	lockdep_irq_work_exit(flags);
	atomic_cmpxchg(&work->node.a_flags, flags, flags & ~IRQ_WORK_BUSY);
}

bool irq_work_queue_on(struct irq_work *work, int cpu)
{
	bool claimed;

	preempt_disable();
	claimed = !(atomic_fetch_or(IRQ_WORK_CLAIMED, &work->node.a_flags) & IRQ_WORK_PENDING);
	if (claimed && (cpu == SIM_ANY_CPU || cpu == raw_smp_processor_id()))
		sim_interrupt_self(run_irq_work, work);
	else if (claimed)
		WARN_ONCE(!sim_ipi(cpu, run_irq_work, work, false), "irq_work for CPU %d, which is offline\n", cpu);
	preempt_enable();
	return claimed;
}

bool irq_work_queue(struct irq_work *work)
{
	return irq_work_queue_on(work, SIM_ANY_CPU);
}

void irq_work_sync(struct irq_work *work)
{
	might_sleep();
	while (atomic_read_acquire(&work->node.a_flags) & IRQ_WORK_BUSY)
		cpu_relax();
}

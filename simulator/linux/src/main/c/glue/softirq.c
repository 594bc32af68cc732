/* Softirqs. Timers have the stage's own, so RCU's is the only one that C can open. */
#include <linux/interrupt.h>
#include <linux/kernel_stat.h>

#ifdef SIM_HAS_SOFTIRQ_ARGUMENT
typedef void (*softirq_handler)(struct softirq_action *);
#define SOFTIRQ_ARGUMENT NULL
#else
typedef void (*softirq_handler)(void);
#define SOFTIRQ_ARGUMENT
#endif

DEFINE_PER_CPU(struct task_struct *, ksoftirqd);
DEFINE_PER_CPU(struct kernel_stat, kstat);

/* Stall warnings print from this. No CPU time is accounted, so they show zeros. */
DEFINE_PER_CPU(struct kernel_cpustat, kernel_cpustat);

static softirq_handler rcu_softirq;

static void require_rcu_softirq(int number)
{
	if (number != RCU_SOFTIRQ)
		sim_unsupported("a softirq other than RCU_SOFTIRQ");
}

void open_softirq(int number, softirq_handler handler)
{
	require_rcu_softirq(number);
	rcu_softirq = handler;
}

void raise_softirq(unsigned int number)
{
	require_rcu_softirq(number);
	sim_raise_rcu_softirq();
}

void raise_softirq_irqoff(unsigned int number)
{
	lockdep_assert_irqs_disabled();
	raise_softirq(number);
}

static void count_softirq(void)
{
	SIM_INDIVISIBLE;

	kstat_incr_softirqs_this_cpu(RCU_SOFTIRQ);
}

void SIM_ENTRY(sim_rcu_softirq)(void)
{
	count_softirq();
	if (rcu_softirq) /* With rcutree.use_softirq=0 there is none for a spurious one to run. */
		rcu_softirq(SOFTIRQ_ARGUMENT);
}

#ifdef CONFIG_TRACE_IRQFLAGS
void __local_bh_disable_ip(unsigned long caller, unsigned int count)
{
	unsigned long flags;

	WARN_ON_ONCE(in_hardirq());
	raw_local_irq_save(flags);
	__preempt_count_add(count);
	if (softirq_count() == SOFTIRQ_DISABLE_OFFSET)
		lockdep_softirqs_off(caller);
	raw_local_irq_restore(flags);
}
#endif

void __local_bh_enable_ip(unsigned long caller, unsigned int count)
{
	unsigned long flags;

	WARN_ON_ONCE(in_hardirq());
	lockdep_assert_irqs_enabled();
	local_irq_save(flags);
	if (softirq_count() == SOFTIRQ_DISABLE_OFFSET)
		lockdep_softirqs_on(caller);
	/* Preemption stays off, so that what is pending runs on this CPU. */
	__preempt_count_sub(count);
	__preempt_count_add(1);
	local_irq_restore(flags);
	sim_run_softirqs();
	__preempt_count_sub(1);
	preempt_check_resched();
}

static void init_softirqs(int present)
{
	for (int cpu = 0; cpu < present; cpu++)
		per_cpu(ksoftirqd, cpu) = sim_ksoftirqd(cpu);
}

/* What Linux's lockdep must be told of interrupts, and the check on sleeping. */
#include <generated/utsrelease.h>
#include <linux/irqflags.h>
#include <linux/utsname.h>

#ifdef CONFIG_LOCKDEP
struct uts_namespace init_uts_ns = { .name.release = UTS_RELEASE };
#endif

#ifdef CONFIG_TRACE_IRQFLAGS
DEFINE_PER_CPU(int, hardirqs_enabled);
DEFINE_PER_CPU(int, hardirq_context);

void trace_hardirqs_on(void)
{
	lockdep_hardirqs_on_prepare();
	lockdep_hardirqs_on(_RET_IP_);
}

void trace_hardirqs_off(void)
{
	lockdep_hardirqs_off(_RET_IP_);
}

/* These two are for tracers alone. */
void trace_hardirqs_on_prepare(void)
{
}

void trace_hardirqs_off_finish(void)
{
}

enum { IRQS_OFF = 1, SOFTIRQS_OFF = 2, IN_HARDIRQ = 4, IN_SOFTIRQ = 8 };

/*
 * The stage's own code masks and takes interrupts without telling lockdep. So before it calls C from any but the
 * plainest context it calls sim_enter_context(), and afterwards hands what that returned to sim_set_context().
 */
void SIM_ENTRY(sim_set_context)(int context)
{
	raw_cpu_write(hardirqs_enabled, !(context & IRQS_OFF));
	raw_cpu_write(hardirq_context, !!(context & IN_HARDIRQ));
	current->softirqs_enabled = !(context & SOFTIRQS_OFF);
	current->softirq_context = !!(context & IN_SOFTIRQ);
}

int SIM_ENTRY(sim_enter_context)(void)
{
	int before = (raw_cpu_read(hardirqs_enabled) ? 0 : IRQS_OFF) |
		     (raw_cpu_read(hardirq_context) ? IN_HARDIRQ : 0) | (current->softirqs_enabled ? 0 : SOFTIRQS_OFF) |
		     (current->softirq_context ? IN_SOFTIRQ : 0);

	sim_set_context((raw_irqs_disabled() ? IRQS_OFF : 0) | (in_hardirq() ? IN_HARDIRQ : 0) |
			(softirq_count() ? SOFTIRQS_OFF : 0) | (in_serving_softirq() ? IN_SOFTIRQ : 0));
	return before;
}

static void init_contexts(void)
{
	int cpu;

	for_each_possible_cpu(cpu)
		per_cpu(hardirqs_enabled, cpu) = 1;
}
#else
static void init_contexts(void)
{
}
#endif

#ifdef CONFIG_DEBUG_ATOMIC_SLEEP
void __might_resched(const char *file, int line, unsigned int allowed)
{
	unsigned int nesting = preempt_count() + (rcu_preempt_depth() << MIGHT_RESCHED_RCU_SHIFT);

	rcu_sleep_check();
	if (system_state == SYSTEM_BOOTING || (nesting == allowed && !irqs_disabled()))
		return;
	pr_err("BUG: sleeping function called from invalid context at %s:%d\n", file, line);
	pr_err("preempt_count: %x, RCU nest depth: %d, irqs_disabled(): %d\n", preempt_count(), rcu_preempt_depth(),
	       irqs_disabled());
	debug_show_held_locks(current);
	dump_stack();
}

void __might_sleep(const char *file, int line)
{
	WARN_ONCE(!task_is_running(current) && current->task_state_change,
		  "%s:%d may sleep, but the task's state was already set at %pS\n", file, line,
		  (void *)current->task_state_change);
	__might_resched(file, line, 0);
}
#endif

/* The masks of CPUs, the hotplug lock, and RCU's part in each step of a CPU's coming and going. */
#include <kernel/smpboot.h>
#include <linux/cpu.h>
#include <linux/cpumask.h>

#ifndef SIM_HAS_RCUTREE_REPORT
#define rcutree_report_cpu_starting rcu_cpu_starting
#define rcutree_report_cpu_dead() rcu_report_dead(raw_smp_processor_id())
#endif

#if NR_CPUS > 1
unsigned int nr_cpu_ids = NR_CPUS;
#endif
#ifdef CONFIG_SMP
int __boot_cpu_id;
unsigned int setup_max_cpus;
#endif

struct cpumask __cpu_possible_mask, __cpu_present_mask, __cpu_online_mask;
atomic_t __num_online_cpus;

/* What cpumask_of() points into. It is constant to everyone else, but far simpler to fill in at the boot. */
unsigned long single_cpu_masks[BITS_PER_LONG + 1][BITS_TO_LONGS(NR_CPUS)] __asm__("cpu_bit_bitmap");

static void init_cpus(int possible, int present)
{
#if NR_CPUS > 1
	nr_cpu_ids = possible;
#endif
#ifdef CONFIG_SMP
	setup_max_cpus = present;
#endif
	for (int cpu = 0; cpu < possible; cpu++) {
		__cpumask_set_cpu(cpu, &__cpu_possible_mask);
		if (cpu < present)
			__cpumask_set_cpu(cpu, &__cpu_present_mask);
	}
	for (int bit = 0; bit < BITS_PER_LONG; bit++)
		single_cpu_masks[bit + 1][0] = BIT(bit);
}

/* Indivisible. */
void SIM_ENTRY(sim_online_changed)(int cpu, bool online)
{
	unsigned long *word = cpumask_bits(&__cpu_online_mask) + BIT_WORD(cpu);

	sim_publish(word, online ? *word | BIT_MASK(cpu) : *word & ~BIT_MASK(cpu));
	sim_publish(&__num_online_cpus, atomic_read(&__num_online_cpus) + (online ? 1 : -1));
}

#if defined(CONFIG_SMP) && defined(CONFIG_LOCKDEP)
static struct lockdep_map hotplug_map = STATIC_LOCKDEP_MAP_INIT("cpu_hotplug_lock", &hotplug_map);
#endif

#ifdef CONFIG_HOTPLUG_CPU
void cpus_read_lock(void)
{
	might_sleep();
	rwsem_acquire_read(&hotplug_map, 0, 0, _RET_IP_);
	sim_cpus_read_lock();
}

void cpus_read_unlock(void)
{
	rwsem_release(&hotplug_map, _RET_IP_);
	sim_cpus_read_unlock();
}

#ifdef CONFIG_LOCKDEP
int lockdep_is_cpus_held(void)
{
	return lock_is_held(&hotplug_map);
}
#endif

void lockdep_assert_cpus_held(void)
{
	lockdep_assert(system_state < SYSTEM_RUNNING || lockdep_is_cpus_held());
}
#endif

#ifdef CONFIG_SMP
/* Runs a step on a task, for which the stage holds the hotplug lock. */
#define UNDER_HOTPLUG_LOCK(step)                              \
	do {                                                  \
		rwsem_acquire(&hotplug_map, 0, 0, _THIS_IP_); \
		step;                                         \
		rwsem_release(&hotplug_map, _THIS_IP_);       \
	} while (0)

/* On the controlling task. */
void SIM_ENTRY(sim_cpu_preparing)(int cpu)
{
	UNDER_HOTPLUG_LOCK(WARN_ON(smpboot_create_threads(cpu)); WARN_ON(rcutree_prepare_cpu(cpu));
			   run_startups(cpu, false));
}

/* On the new CPU, with interrupts off. */
void SIM_ENTRY(sim_cpu_starting)(int cpu)
{
	rcutree_report_cpu_starting(cpu);
}

/* On the new CPU's hotplug thread. */
void SIM_ENTRY(sim_cpu_online)(int cpu)
{
	show_as_bound(true);
	UNDER_HOTPLUG_LOCK(smpboot_unpark_threads(cpu); WARN_ON(rcutree_online_cpu(cpu)); run_startups(cpu, true));
}
#endif

#ifdef CONFIG_HOTPLUG_CPU
/* On the outgoing CPU's hotplug thread. Linux's scheduler first waits for those that saw the CPU as active. */
void SIM_ENTRY(sim_cpu_going_down)(int cpu)
{
	show_as_bound(true);
	UNDER_HOTPLUG_LOCK(synchronize_rcu(); run_teardowns(cpu, true); WARN_ON(rcutree_offline_cpu(cpu));
			   smpboot_park_threads(cpu));
}

/* On the outgoing CPU, while the machine is stopped. */
void SIM_ENTRY(sim_cpu_dying)(int cpu)
{
	WARN_ON(rcutree_dying_cpu(cpu));
}

/* On the outgoing CPU's idle task, with interrupts off for good. */
void SIM_ENTRY(sim_cpu_leaving)(int cpu)
{
	rcutree_report_cpu_dead();
}

/* On the controlling task. */
void SIM_ENTRY(sim_cpu_dead)(int cpu)
{
	UNDER_HOTPLUG_LOCK(rcutree_migrate_callbacks(cpu); run_teardowns(cpu, false); WARN_ON(rcutree_dead_cpu(cpu)));
}
#endif

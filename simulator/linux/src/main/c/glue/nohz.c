/* NO_HZ_FULL: which CPUs may run a task without the tick, and what can make them keep it. */
#include <linux/context_tracking.h>
#include <linux/rcupdate_wait.h>
#include <linux/sched/isolation.h>
#include <linux/tick.h>

#ifdef CONFIG_NO_HZ_FULL
cpumask_var_t tick_nohz_full_mask;
bool tick_nohz_full_running;

static atomic_t tick_needs_of_all;
static DEFINE_PER_CPU(atomic_t, tick_needs_of_cpu);

void tick_nohz_full_setup(cpumask_var_t cpus)
{
	alloc_bootmem_cpumask_var(&tick_nohz_full_mask);
	cpumask_copy(tick_nohz_full_mask, cpus);
	cpumask_clear_cpu(0, tick_nohz_full_mask);
	tick_nohz_full_running = true;
}

static void init_nohz(void)
{
	struct list_head tasks = init_task.tasks;
	int cpu;

	if (!tick_nohz_full_running)
		return;
	/* Context tracking wants to start before the first task. The stage has made some, but none has run. */
	INIT_LIST_HEAD(&init_task.tasks);
	for_each_cpu(cpu, tick_nohz_full_mask)
		ct_cpu_track_user(cpu);
	init_task.tasks = tasks;
	pr_info("NO_HZ: Full dynticks CPUs: %*pbl.\n", cpumask_pr_args(tick_nohz_full_mask));
}

void tick_nohz_full_kick_cpu(int cpu)
{
	if (tick_nohz_full_cpu(cpu))
		sim_restart_tick(cpu);
}

void tick_nohz_dep_set(enum tick_dep_bits need)
{
	int cpu;

	if (!atomic_fetch_or(BIT(need), &tick_needs_of_all))
		for_each_cpu(cpu, tick_nohz_full_mask)
			sim_restart_tick(cpu);
}

void tick_nohz_dep_clear(enum tick_dep_bits need)
{
	atomic_andnot(BIT(need), &tick_needs_of_all);
}

void tick_nohz_dep_set_cpu(int cpu, enum tick_dep_bits need)
{
	if (!atomic_fetch_or(BIT(need), per_cpu_ptr(&tick_needs_of_cpu, cpu)))
		tick_nohz_full_kick_cpu(cpu);
}

void tick_nohz_dep_clear_cpu(int cpu, enum tick_dep_bits need)
{
	atomic_andnot(BIT(need), per_cpu_ptr(&tick_needs_of_cpu, cpu));
}

void tick_nohz_dep_set_task(struct task_struct *task, enum tick_dep_bits need)
{
	if (!atomic_fetch_or(BIT(need), &task->tick_dep_mask))
		tick_nohz_full_kick_cpu(task_cpu(task));
}

void tick_nohz_dep_clear_task(struct task_struct *task, enum tick_dep_bits need)
{
	atomic_andnot(BIT(need), &task->tick_dep_mask);
}

static bool task_needs_tick(void)
{
	return !is_idle_task(current) &&
	       (atomic_read(&tick_needs_of_all) || atomic_read(raw_cpu_ptr(&tick_needs_of_cpu)) ||
		atomic_read(&current->tick_dep_mask));
}

static bool is_tick_forced(void)
{
	SIM_INDIVISIBLE;
	bool forced = atomic_read(&tick_needs_of_all);
	int cpu;

	for_each_online_cpu(cpu)
		forced |= atomic_read(per_cpu_ptr(&tick_needs_of_cpu, cpu));
	return forced;
}

/* RCU may force the tick on for a grace period or a hotplug operation, and must let it stop again after that. */
void SIM_ENTRY(sim_rcu_check_at_rest)(void)
{
	for (int left = 200; left && is_tick_forced(); left--) {
		if (left % 50 == 0 && sim_releases_tick())
			synchronize_rcu_mult(call_rcu_hurry);
		msleep(20);
		WARN_ONCE(left == 1, "the tick of a nohz_full CPU is left forced on\n");
	}
}

/* No CPU time is accounted. */
void vtime_user_enter(struct task_struct *task)
{
}

void vtime_user_exit(struct task_struct *task)
{
}
#else
static void init_nohz(void)
{
}

static bool task_needs_tick(void)
{
	return false;
}
#endif

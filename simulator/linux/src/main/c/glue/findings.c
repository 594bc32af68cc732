/* The workarounds for known faults of Linux that need C in every image. Each asks the stage whether it applies. */
#include <linux/cpumask.h>
#include <linux/sched/signal.h>

bool sim_skips_absent_cpus(unsigned long place);
bool sim_wakes_tasks_kthreads(void *function);
bool sim_releases_tick(void);

#ifdef CONFIG_RCU_NOCB_CPU
int __real_rcu_nocb_cpu_offload(int cpu);

int __wrap_rcu_nocb_cpu_offload(int cpu)
{
	return sim_skips_absent_cpus(_RET_IP_) && !cpu_present(cpu) ? -EINVAL : __real_rcu_nocb_cpu_offload(cpu);
}
#endif

/* A work's function has returned. To these kthreads it is a spurious wake-up, which any sleeper must allow for. */
static void work_around_after(void *function)
{
	static const char prefix[] = "rcu_tasks_";
	struct task_struct *task;

	if (!sim_wakes_tasks_kthreads(function))
		return;
	rcu_read_lock();
	for_each_process(task) if (!strncmp(task->comm, prefix, sizeof(prefix) - 1)) wake_up_process(task);
	rcu_read_unlock();
}

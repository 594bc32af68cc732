/* Which CPUs a task may run on. */

/* For a task that the stage binds: whether is_percpu_thread() holds, so that it may use smp_processor_id(). */
static void show_as_bound(bool bound)
{
	SIM_INDIVISIBLE;

	current->flags |= PF_NO_SETAFFINITY;
	current->nr_cpus_allowed = bound ? 1 : NR_CPUS;
}

#ifdef CONFIG_SMP
void do_set_cpus_allowed(struct task_struct *task, const struct cpumask *cpus)
{
	cpumask_copy(&task->cpus_mask, cpus);
	task->nr_cpus_allowed = cpumask_weight(cpus);
	sim_set_affinity(task, cpumask_bits(cpus), nr_cpu_ids, kthread_is_per_cpu(task));
}

/* On return the task is running on none of the other CPUs, unless all of its own have gone offline meanwhile. */
int set_cpus_allowed_ptr(struct task_struct *task, const struct cpumask *cpus)
{
	if (!cpumask_intersects(cpus, cpu_online_mask))
		return -EINVAL;
	do_set_cpus_allowed(task, cpus);
	while (task != current && task_curr(task) && !cpumask_test_cpu(task_cpu(task), task->cpus_ptr) &&
	       cpumask_intersects(task->cpus_ptr, cpu_online_mask))
		schedule_timeout_uninterruptible(1);
	return 0;
}
#endif

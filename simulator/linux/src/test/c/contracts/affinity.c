/* Which CPUs a task may run on. */
CONTRACT(affinity_moves_the_caller_at_once)
{
	for (int cpu = 3; cpu >= 0; cpu--) {
		move_to(cpu);
		EXPECT(raw_smp_processor_id() == cpu && task_cpu(current) == cpu);
		EXPECT(current->nr_cpus_allowed == 1 && cpumask_equal(current->cpus_ptr, cpumask_of(cpu)));
	}
}

static void keep_offering_the_cpu(void)
{
	note_run();
	while (runs() == 1) {
		preempt_disable();
		mdelay(3);
		preempt_enable();
		cond_resched();
	}
}

CONTRACT(affinity_has_taken_a_running_task_off_its_cpu_on_return)
{
	struct task_struct *task = start_on(1, keep_offering_the_cpu);

	AWAIT(runs());
	EXPECT(!set_cpus_allowed_ptr(task, cpumask_of(2)));
	EXPECT(cpu_curr_snapshot(1) != task);
	AWAIT(cpu_curr_snapshot(2) == task);
	note_run();
}

CONTRACT(affinity_needs_a_cpu_that_is_online)
{
	EXPECT(!ask(TAKE_DOWN, 2));
	EXPECT(set_cpus_allowed_ptr(current, cpumask_of(2)) == -EINVAL);
	EXPECT(cpumask_equal(current->cpus_ptr, cpumask_of(0)));
}

CONTRACT(affinity_gives_way_when_its_last_cpu_goes_offline)
{
	struct task_struct *task = start_sleeper(2);

	EXPECT(!ask(TAKE_DOWN, 2));
	wake_up_process(task);
	join();
	EXPECT(last.cpu != 2);
}

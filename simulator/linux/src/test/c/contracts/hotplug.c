/* CPU hotplug: the masks, the lock and the callbacks. RcuHooksTest.java has RCU's own steps. */
CONTRACT(hotplug_changes_only_the_online_mask)
{
	EXPECT(num_online_cpus() == 4 && num_present_cpus() == 4 && num_possible_cpus() == nr_cpu_ids);
	EXPECT(!ask(TAKE_DOWN, 2));
	EXPECT(!cpu_online(2) && num_online_cpus() == 3 && cpu_present(2) && cpu_possible(2));
	EXPECT(!ask(BRING_UP, 2));
	EXPECT(cpu_online(2) && num_online_cpus() == 4);
	move_to(2);
}

CONTRACT(hotplug_waits_for_cpus_read_unlock)
{
	cpus_read_lock();
	lockdep_assert_cpus_held();
	begin_request(TAKE_DOWN, 2);
	msleep(200);
	EXPECT(cpu_online(2));
	cpus_read_unlock();
	EXPECT(!end_request() && !cpu_online(2));
}

static void read_lock_and_note(void)
{
	cpus_read_lock();
	note_run();
	EXPECT(!cpu_online(2));
	cpus_read_unlock();
}

CONTRACT(hotplug_that_is_waiting_keeps_new_readers_out)
{
	cpus_read_lock();
	begin_request(TAKE_DOWN, 2);
	msleep(100);
	start_on(1, read_lock_and_note);
	msleep(100);
	EXPECT(!runs());
	cpus_read_unlock();
	join();
	EXPECT(!end_request());
}

CONTRACT(hotplug_takes_no_cpu_down_while_another_has_preemption_off)
{
	begin_request(TAKE_DOWN, 2);
	preempt_disable();
	mdelay(100);
	EXPECT(cpu_online(2));
	preempt_enable();
	EXPECT(!end_request());
}

static char steps[32];

static void note_step(char letter, unsigned int cpu, bool on_that_cpu)
{
	size_t length = strlen(steps);

	might_sleep();
	lockdep_assert_cpus_held();
	EXPECT(!on_that_cpu || (raw_smp_processor_id() == cpu && cpu_online(cpu)));
	steps[length] = letter;
	steps[length + 1] = '0' + cpu;
}

static bool took_steps(const char *expected)
{
	bool same = !strcmp(steps, expected);

	memset(steps, 0, sizeof(steps));
	return same;
}

#define STEP(name, letter, on_that_cpu, result)      \
	static int name(unsigned int cpu)            \
	{                                            \
		note_step(letter, cpu, on_that_cpu); \
		return result;                       \
	}

STEP(prepare, 'P', false, cpu_online(cpu))
STEP(bury, 'p', false, cpu_online(cpu))
STEP(first_up, 'A', true, 0)
STEP(first_down, 'a', true, 0)
STEP(second_up, 'B', true, 0)
STEP(second_down, 'b', true, 0)
STEP(refuse_cpu_2, 'R', true, cpu == 2 ? -ENOMEM : 0)

CONTRACT(hotplug_callbacks_run_by_state_and_in_reverse_on_the_way_down)
{
	EXPECT(cpuhp_setup_state_nocalls(CPUHP_AP_ONLINE_DYN, "second", second_up, second_down) > 0);
	EXPECT(!cpuhp_setup_state_nocalls(CPUHP_AP_WATCHDOG_ONLINE, "first", first_up, first_down));
	EXPECT(cpuhp_setup_state_nocalls(CPUHP_BP_PREPARE_DYN, "prepare", prepare, bury) > 0);
	EXPECT(took_steps(""));
	EXPECT(!ask(TAKE_DOWN, 2) && took_steps("b2a2p2"));
	EXPECT(!ask(BRING_UP, 2) && took_steps("P2A2B2"));
}

CONTRACT(hotplug_callbacks_run_for_each_online_cpu_when_set_up_and_removed)
{
	int state;

	EXPECT(!ask(TAKE_DOWN, 2));
	state = cpuhp_setup_state(CPUHP_AP_ONLINE_DYN, "first", first_up, first_down);
	EXPECT(state >= CPUHP_AP_ONLINE_DYN && took_steps("A0A1A3"));
	EXPECT(cpuhp_setup_state_nocalls(CPUHP_AP_ONLINE_DYN, "other", NULL, NULL) != state);
	cpuhp_remove_state(state);
	EXPECT(took_steps("a0a1a3"));
	EXPECT(!ask(BRING_UP, 2) && took_steps(""));
}

CONTRACT(hotplug_callback_that_fails_when_set_up_is_undone)
{
	EXPECT(cpuhp_setup_state(CPUHP_AP_ONLINE_DYN, "refuse", refuse_cpu_2, first_down) == -ENOMEM);
	EXPECT(took_steps("R0R1R2a0a1"));
	EXPECT(!ask(TAKE_DOWN, 1) && took_steps(""));
}

CONTRACT(hotplug_state_has_one_owner)
{
	EXPECT(!cpuhp_setup_state_nocalls(CPUHP_AP_WATCHDOG_ONLINE, "first", first_up, first_down));
	EXPECT(cpuhp_setup_state_nocalls(CPUHP_AP_WATCHDOG_ONLINE, "second", second_up, second_down) == -EBUSY);
}

static long this_cpu(void *unused)
{
	return raw_smp_processor_id();
}

static int run_work_here(unsigned int cpu)
{
	EXPECT(work_on_cpu(cpu, this_cpu, NULL) == cpu);
	note_run();
	return 0;
}

CONTRACT(hotplug_callback_can_run_work_on_its_cpu)
{
	cpuhp_setup_state_nocalls(CPUHP_AP_ONLINE_DYN, "work", run_work_here, run_work_here);
	EXPECT(!ask(TAKE_DOWN, 2) && !ask(BRING_UP, 2) && runs() == 2);
}

static DEFINE_PER_CPU(struct task_struct *, hotplug_thread);

static int never(unsigned int cpu)
{
	return 0;
}

static void note_change(unsigned int cpu)
{
	note_run();
}

CONTRACT(hotplug_parks_the_threads_of_a_cpu_while_it_is_offline)
{
	static struct smp_hotplug_thread threads = {
		.store = &hotplug_thread,
		.thread_should_run = never,
		.park = note_change,
		.unpark = note_change,
		.thread_comm = "each/%u",
	};

	EXPECT(!smpboot_register_percpu_thread(&threads));
	msleep(10);
	EXPECT(!ask(TAKE_DOWN, 2) && READ_ONCE(per_cpu(hotplug_thread, 2)->__state) == TASK_PARKED);
	EXPECT(runs() == 1 && !ask(BRING_UP, 2));
	AWAIT(runs() == 2);
	EXPECT(last.cpu == 2 && last.task == per_cpu(hotplug_thread, 2));
}

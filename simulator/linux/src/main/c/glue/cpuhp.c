/* The hotplug callbacks that C registers at run time, for the steps that may sleep. */
#include <linux/cpuhotplug.h>

#define MOST_CPUHP_CALLBACKS 16

static struct cpuhp_callbacks {
	enum cpuhp_state state;
	int (*startup)(unsigned int cpu);
	int (*teardown)(unsigned int cpu);
} cpuhp_callbacks[MOST_CPUHP_CALLBACKS];

/* Those of the online section run on their own CPU, and the others on the controlling task before it has power. */
static bool is_online_state(enum cpuhp_state state)
{
	return state > CPUHP_AP_ONLINE_IDLE;
}

#ifdef CONFIG_SMP
static void run_startups(int cpu, bool online)
{
	for (struct cpuhp_callbacks *each = cpuhp_callbacks; each < cpuhp_callbacks + MOST_CPUHP_CALLBACKS; each++)
		if (each->startup && is_online_state(each->state) == online)
			WARN_ON(each->startup(cpu));
}
#endif

#ifdef CONFIG_HOTPLUG_CPU
static void run_teardowns(int cpu, bool online)
{
	for (struct cpuhp_callbacks *each = cpuhp_callbacks + MOST_CPUHP_CALLBACKS; each-- > cpuhp_callbacks;)
		if (each->teardown && is_online_state(each->state) == online)
			WARN_ON(each->teardown(cpu));
}
#endif

static long call_for_this_cpu(void *callback)
{
	return ((int (*)(unsigned int))callback)(raw_smp_processor_id());
}

static int call_for_online_cpus(enum cpuhp_state state, int (*callback)(unsigned int))
{
	int cpu, error = 0;

	for_each_online_cpu(cpu)
		if (callback && !error)
			error = is_online_state(state) ? work_on_cpu(cpu, call_for_this_cpu, callback) : callback(cpu);
	return error;
}

static struct cpuhp_callbacks *add_callbacks(enum cpuhp_state state, int (*startup)(unsigned int),
					     int (*teardown)(unsigned int))
{
	SIM_INDIVISIBLE;

	for (int i = 0; i < MOST_CPUHP_CALLBACKS; i++) {
		if (cpuhp_callbacks[i].state == CPUHP_OFFLINE) {
			bool dynamic = state == CPUHP_AP_ONLINE_DYN || state == CPUHP_BP_PREPARE_DYN;

			cpuhp_callbacks[i] = (struct cpuhp_callbacks){ dynamic ? state + i : state, startup, teardown };
			return &cpuhp_callbacks[i];
		}
	}
	sim_unsupported("so many hotplug callbacks");
}

int __cpuhp_setup_state(enum cpuhp_state state, const char *name, bool invoke, int (*startup)(unsigned int),
			int (*teardown)(unsigned int), bool instances)
{
	struct cpuhp_callbacks *added;
	int error;

	if (instances || (state > CPUHP_BP_PREPARE_DYN_END && !is_online_state(state)))
		sim_unsupported("hotplug callbacks that have instances, or that run with interrupts off");
	cpus_read_lock();
	added = add_callbacks(state, startup, teardown);
	error = invoke ? call_for_online_cpus(state, startup) : 0;
	if (error)
		*added = (struct cpuhp_callbacks){};
	cpus_read_unlock();
	return error ?: state == CPUHP_AP_ONLINE_DYN || state == CPUHP_BP_PREPARE_DYN ? added->state : 0;
}

void __cpuhp_remove_state(enum cpuhp_state state, bool invoke)
{
	cpus_read_lock();
	for (struct cpuhp_callbacks *each = cpuhp_callbacks; each < cpuhp_callbacks + MOST_CPUHP_CALLBACKS; each++) {
		if (each->state != state)
			continue;
		if (invoke)
			call_for_online_cpus(state, each->teardown);
		*each = (struct cpuhp_callbacks){};
	}
	cpus_read_unlock();
}

/* The hotplug callbacks that C registers at run time, for the steps that may sleep. */
#include <linux/cpuhotplug.h>

struct cpuhp_callbacks {
	struct list_head list;
	enum cpuhp_state state;
	int (*startup)(unsigned int cpu);
	int (*teardown)(unsigned int cpu);
};

/* By rising state. To change it, hold the hotplug lock for reading and this mutex. */
static LIST_HEAD(cpuhp_callbacks);
static DEFINE_MUTEX(cpuhp_mutex);

/* Those of the online section run on their own CPU, and the others on the controlling task before it has power. */
static bool is_online_state(enum cpuhp_state state)
{
	return state > CPUHP_AP_ONLINE_IDLE;
}

#ifdef CONFIG_SMP
static void run_startups(int cpu, bool online)
{
	struct cpuhp_callbacks *each;

	list_for_each_entry(each, &cpuhp_callbacks, list)
		if (each->startup && is_online_state(each->state) == online)
			WARN_ON(each->startup(cpu));
}
#endif

#ifdef CONFIG_HOTPLUG_CPU
static void run_teardowns(int cpu, bool online)
{
	struct cpuhp_callbacks *each;

	list_for_each_entry_reverse(each, &cpuhp_callbacks, list)
		if (each->teardown && is_online_state(each->state) == online)
			WARN_ON(each->teardown(cpu));
}
#endif

#ifdef CONFIG_LOCKDEP
static struct lockdep_map hotplug_map;
#endif

/* It works for a task that holds the hotplug lock. To lockdep that is a trylock, as it cannot wait. */
static long call_for_this_cpu(void *callback)
{
	int error;

	rwsem_acquire_read(&hotplug_map, 0, 1, _THIS_IP_);
	error = ((int (*)(unsigned int))callback)(raw_smp_processor_id());
	rwsem_release(&hotplug_map, _THIS_IP_);
	return error;
}

static int call_for_cpu(int cpu, enum cpuhp_state state, int (*callback)(unsigned int))
{
	if (!callback)
		return 0;
	return is_online_state(state) ? work_on_cpu(cpu, call_for_this_cpu, callback) : callback(cpu);
}

static void tear_down_below(int end, const struct cpuhp_callbacks *callbacks)
{
	int cpu;

	for_each_online_cpu(cpu)
		if (cpu < end)
			WARN_ON(call_for_cpu(cpu, callbacks->state, callbacks->teardown));
}

/* On all online CPUs, or else on none. */
static int start_up_all(const struct cpuhp_callbacks *callbacks)
{
	int cpu;

	for_each_online_cpu(cpu) {
		int error = call_for_cpu(cpu, callbacks->state, callbacks->startup);

		if (error) {
			tear_down_below(cpu, callbacks);
			return error;
		}
	}
	return 0;
}

/* Returns the state, which if it is dynamic is the first that is free, or else an error. */
static int add_callbacks(struct cpuhp_callbacks *added, bool dynamic, bool invoke)
{
	struct cpuhp_callbacks *next;
	int error;

	list_for_each_entry(next, &cpuhp_callbacks, list) {
		if (next->state > added->state)
			break;
		if (next->state == added->state && !dynamic)
			return -EBUSY;
		added->state += next->state == added->state;
	}
	if (dynamic &&
	    added->state > (is_online_state(added->state) ? CPUHP_AP_ONLINE_DYN_END : CPUHP_BP_PREPARE_DYN_END))
		return -ENOSPC;
	error = invoke ? start_up_all(added) : 0;
	if (!error)
		list_add_tail(&added->list, &next->list);
	return error ?: added->state;
}

int __cpuhp_setup_state(enum cpuhp_state state, const char *name, bool invoke, int (*startup)(unsigned int),
			int (*teardown)(unsigned int), bool instances)
{
	bool dynamic = state == CPUHP_AP_ONLINE_DYN || state == CPUHP_BP_PREPARE_DYN;
	struct cpuhp_callbacks *added;
	int result;

	if (instances || (state > CPUHP_BP_PREPARE_DYN_END && !is_online_state(state)))
		sim_unsupported("hotplug callbacks that have instances, or that run with interrupts off");
	added = kmalloc(sizeof(*added), GFP_KERNEL);
	*added = (struct cpuhp_callbacks){ .state = state, .startup = startup, .teardown = teardown };
	cpus_read_lock();
	mutex_lock(&cpuhp_mutex);
	result = add_callbacks(added, dynamic, invoke);
	mutex_unlock(&cpuhp_mutex);
	cpus_read_unlock();
	if (result < 0)
		kfree(added);
	return dynamic ? result : min(result, 0);
}

void __cpuhp_remove_state(enum cpuhp_state state, bool invoke)
{
	struct cpuhp_callbacks *each, *next;

	cpus_read_lock();
	mutex_lock(&cpuhp_mutex);
	list_for_each_entry_safe(each, next, &cpuhp_callbacks, list) {
		if (each->state != state)
			continue;
		if (invoke)
			tear_down_below(nr_cpu_ids, each);
		list_del(&each->list);
		kfree(each);
	}
	mutex_unlock(&cpuhp_mutex);
	cpus_read_unlock();
}

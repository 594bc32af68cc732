/* The boot, with RCU's part in it in the order of init/main.c. */
#include <kernel/rcu/rcu.h>
#include <linux/init.h>
#include <linux/moduleparam.h>

enum system_states system_state;
bool early_boot_irqs_disabled = true;
bool static_key_initialized = true;
int rcu_expedited, rcu_normal;

/* Indivisible, before anything else. Returns the first task. */
struct task_struct *SIM_ENTRY(sim_boot_cpus)(int possible, int present)
{
	sim_keep_jiffies(&jiffies, INITIAL_JIFFIES);
	init_cpus(possible, present);
	init_contexts();
	lockdep_init_task(&init_task); /* Setting a parameter may take a lock. */
	return &init_task;
}

/* Parameters.java has the same numbers. */
enum { PARAMETER_SET, PARAMETER_INVALID, PARAMETER_UNKNOWN, MODULE_UNKNOWN };

static int set_module_parameter(const struct kernel_param *parameter, const char *value)
{
	if (!value && !(parameter->ops->flags & KERNEL_PARAM_OPS_FL_NOARG))
		return PARAMETER_INVALID;
	return parameter->ops->set(value, parameter) ? PARAMETER_INVALID : PARAMETER_SET;
}

/* Indivisible. "argument" is "name" or "name=value", and the two pointers bound the __setup() table. */
int SIM_ENTRY(sim_set_parameter)(char *argument, const struct obs_kernel_param *setup,
				 const struct obs_kernel_param *end)
{
	size_t length = strcspn(argument, "="), module_length = strcspn(argument, ".=") + 1;
	char *value = argument[length] ? argument + length + 1 : NULL;
	int result = MODULE_UNKNOWN;

	for (const struct kernel_param *parameter = __start___param; parameter < __stop___param; parameter++) {
		if (strlen(parameter->name) == length && parameqn(argument, parameter->name, length))
			return set_module_parameter(parameter, value);
		if (module_length <= length && parameqn(argument, parameter->name, module_length))
			result = PARAMETER_UNKNOWN;
	}
	for (; setup < end; setup++) {
		if (strcspn(setup->str, "=") != length || !parameqn(argument, setup->str, length))
			continue;
		if (setup->early)
			return setup->setup_func(value) ? PARAMETER_INVALID : PARAMETER_SET;
		if (strlen(setup->str) > strlen(argument))
			return PARAMETER_INVALID;
		return setup->setup_func(argument + strlen(setup->str)) ? PARAMETER_SET : PARAMETER_INVALID;
	}
	return result;
}

void SIM_ENTRY(sim_print_banner)(void)
{
	pr_notice("Linux version " UTS_RELEASE " (%d-bit, on kvm-sim)\n", BITS_PER_LONG);
}

/* Outside the memory model, on CPU 0 with interrupts off, before any task has run. */
void SIM_ENTRY(sim_boot_early)(int present)
{
	debug_objects_early_init();
	init_softirqs(present);
	housekeeping_init();
	make_boot_requests(BEFORE_RCU);
	rcu_init();
	init_nohz();
	rcu_init_nohz();
	srcu_init();
	early_boot_irqs_disabled = false;
	local_irq_enable();
	lockdep_init();
	make_boot_requests(BEFORE_SCHEDULER);
	rcu_scheduler_starting();
	local_irq_disable();
	system_state = SYSTEM_SCHEDULING;
}

/* On the init task, before the early initcalls. */
void SIM_ENTRY(sim_boot_threads)(void)
{
	show_as_bound(true);
	debug_objects_mem_init();
	kthreadd_task = start_thread(kthreadd, NULL, "kthreadd");
	wake_up_process(kthreadd_task);
	make_boot_requests(BEFORE_KTHREADS);
	start_tasks_flavours();
}

/* On the init task, which may now run on any CPU. */
void SIM_ENTRY(sim_boot_smp_done)(void)
{
	show_as_bound(false);
	make_boot_requests(AFTER_SMP);
}

void SIM_ENTRY(sim_run_initcalls)(initcall_t *call, initcall_t *end)
{
	for (; call < end; call++)
		(*call)();
}

static void init_flavours(void);

void SIM_ENTRY(sim_boot_done)(void)
{
	system_state = SYSTEM_RUNNING;
	rcu_end_inkernel_boot();
	init_flavours();
	await_boot_requests();
}

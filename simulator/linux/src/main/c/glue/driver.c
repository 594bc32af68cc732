/* What the tree's own torture modules need, for --driver linux. */
#include "stage.h"

#include <linux/cpu.h>
#include <linux/mm.h>
#include <linux/oom.h>
#include <linux/reboot.h>
#include <linux/sched/sysctl.h>
#include <linux/torture.h>
#include <linux/vmalloc.h>
#include <linux/workqueue.h>
#include <uapi/linux/sched/types.h>

void sim_power_off(void) __noreturn;
void sim_rest(void);
void sim_pause(void);
void sim_rest_in_reader(void);
bool sim_keeps_random_positive(unsigned long place);
int sim_cpu_up(int cpu);
int sim_cpu_down(int cpu);
bool sim_cpu_is_removable(int cpu);
u64 sim_free_bytes(void);

/*
 * The modules' threads never rest, so a simulated second of them would cost as much as a real one does on every CPU.
 * The linker sends here the calls that they make in each round, to let time pass at no cost.
 */
bool __real_stutter_wait(const char *title);
bool __real_torture_must_stop(void);
unsigned long __real_torture_random(struct torture_random_state *state);

bool __wrap_stutter_wait(const char *title)
{
	sim_rest();
	return __real_stutter_wait(title);
}

bool __wrap_torture_must_stop(void)
{
	sim_pause();
	return __real_torture_must_stop();
}

/* The loop that stalls a CPU calls only this. */
time64_t __wrap_ktime_get_seconds(void)
{
	sim_rest();
	return sim_now() / NSEC_PER_SEC;
}

/* A reader calls this inside its section, where a real one spends much of its time and so is often preempted. */
unsigned long __wrap_torture_random(struct torture_random_state *state)
{
	if (preemptible() && rcu_preempt_depth())
		sim_rest_in_reader();
	return __real_torture_random(state) & (sim_keeps_random_positive(_RET_IP_) ? LONG_MAX : ULONG_MAX);
}

/* As rmmod does, for a test that is to end before its own time. */
void SIM_ENTRY(sim_run_exitcalls)(exitcall_t *call, exitcall_t *end)
{
	for (; call < end; call++)
		(*call)();
}

void kernel_power_off(void)
{
	sim_power_off();
}

/* Nothing reboots the guest from outside, and there is no OOM killer: an allocation that cannot be met panics. */
int register_reboot_notifier(struct notifier_block *notifier)
{
	return 0;
}

int unregister_reboot_notifier(struct notifier_block *notifier) __alias(register_reboot_notifier);
int register_oom_notifier(struct notifier_block *notifier) __alias(register_reboot_notifier);
int unregister_oom_notifier(struct notifier_block *notifier) __alias(register_reboot_notifier);

/* The stage never throttles real-time tasks. */
int sysctl_sched_rt_runtime = -1;

long si_mem_available(void)
{
	return sim_free_bytes() >> PAGE_SHIFT;
}

#ifdef SIM_HAS_ALLOC_PROFILING
void *vmalloc_noprof(unsigned long bytes)
#else
void *vmalloc(unsigned long bytes)
#endif
{
	return kmalloc(bytes, GFP_KERNEL);
}

static void set_policy(struct task_struct *task, int policy, int real_time)
{
	struct sched_param parameters = { .sched_priority = real_time };

	sched_setscheduler_nocheck(task, policy, &parameters);
}

void sched_set_fifo(struct task_struct *task)
{
	set_policy(task, SCHED_FIFO, MAX_RT_PRIO / 2);
}

void sched_set_fifo_low(struct task_struct *task)
{
	set_policy(task, SCHED_FIFO, 1);
}

void sched_set_normal(struct task_struct *task, int nice)
{
	set_policy(task, SCHED_NORMAL, 0);
	set_user_nice(task, nice);
}

long sched_setaffinity(pid_t pid, const struct cpumask *cpus)
{
	if (pid && pid != current->pid)
		sim_unsupported("sched_setaffinity() of another task");
	return set_cpus_allowed_ptr(current, cpus);
}

struct call_on_cpu {
	int (*function)(void *argument);
	void *argument;
};

static long call_here(void *request)
{
	struct call_on_cpu *call = request;

	return call->function(call->argument);
}

int smp_call_on_cpu(unsigned int cpu, int (*function)(void *), void *argument, bool physical)
{
	struct call_on_cpu call = { function, argument };

	return cpu < nr_cpu_ids && cpu_online(cpu) ? work_on_cpu(cpu, call_here, &call) : -ENXIO;
}

#ifdef CONFIG_HOTPLUG_CPU
int add_cpu(unsigned int cpu)
{
	return sim_cpu_up(cpu);
}

int remove_cpu(unsigned int cpu)
{
	return sim_cpu_down(cpu);
}

bool cpu_is_hotpluggable(unsigned int cpu)
{
	return sim_cpu_is_removable(cpu);
}
#endif

/* Tells the stage which test will start. Two at once would refuse each other. */
#if IS_BUILTIN(CONFIG_RCU_TORTURE_TEST) + IS_BUILTIN(CONFIG_LOCK_TORTURE_TEST) + IS_BUILTIN(CONFIG_RCU_SCALE_TEST) == 1
#if defined(CONFIG_RCU_TORTURE_TEST)
void SIM_ENTRY(sim_has_rcutorture)(void)
#elif defined(CONFIG_LOCK_TORTURE_TEST)
void SIM_ENTRY(sim_has_locktorture)(void)
#else
void SIM_ENTRY(sim_has_rcuscale)(void)
#endif
{
}
#endif

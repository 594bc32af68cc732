/* The interleaving of docs/linux-findings.md, in which four CPUs spin for two ww_mutexes. */
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/sched.h>
#include <linux/ww_mutex.h>
#include <uapi/linux/sched/types.h>

#define CPUS 4

static DEFINE_WD_CLASS(spin_class);
static struct ww_mutex mutexes[2];
static atomic_t arrived;

/* CPUs 0 and 1 each hold one mutex and want the other, for which CPU 3 or 2 has been spinning for a moment. */
static int contend(void *argument)
{
	int cpu = (long)argument;
	struct ww_mutex *held = cpu < 2 ? &mutexes[cpu] : NULL;
	struct ww_mutex *wanted = &mutexes[cpu < 2 ? !cpu : cpu - 2];
	struct sched_param real_time = { .sched_priority = MAX_RT_PRIO - 1 };
	struct ww_acquire_ctx context;

	sched_setscheduler_nocheck(current, SCHED_FIFO, &real_time);
	msleep(50);
	atomic_inc(&arrived);
	while (atomic_read(&arrived) < CPUS)
		cpu_relax();
	ww_acquire_init(&context, &spin_class);
	BUG_ON(held && ww_mutex_lock(held, &context));
	mdelay(held ? 2 : 1);
	if (!ww_mutex_lock(wanted, &context))
		ww_mutex_unlock(wanted);
	if (held)
		ww_mutex_unlock(held);
	ww_acquire_fini(&context);
	pr_alert("ww_spin: done\n");
	return 0;
}

static int __init start_contenders(void)
{
	for (int i = 0; i < ARRAY_SIZE(mutexes); i++)
		ww_mutex_init(&mutexes[i], &spin_class);
	for (long cpu = 0; cpu < CPUS; cpu++)
		kthread_run_on_cpu(contend, (void *)cpu, cpu, "ww_spin/%u");
	return 0;
}
late_initcall(start_contenders);

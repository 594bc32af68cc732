/* The interleaving of docs/linux-findings.md, in which rcu_barrier_tasks() arrives while a worker invokes a callback.
 */
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/rcupdate.h>

static bool invoking;

/* The lazy timer's softirq runs between this callback and the next. */
static void outlast_lazy_timer(struct rcu_head *head)
{
	mdelay(500);
}

static void outlast_arrival(struct rcu_head *head)
{
	WRITE_ONCE(invoking, true);
	mdelay(1000);
}

static int queue_callback(void *unused)
{
	static struct rcu_head heads[2];

	msleep(2000);
	call_rcu_tasks(&heads[0], outlast_lazy_timer);
	call_rcu_tasks(&heads[1], outlast_arrival);
	return 0;
}

static int await_callback(void *unused)
{
	while (!READ_ONCE(invoking))
		msleep(10);
	msleep(300);
	pr_alert("tasks_barrier: called\n");
	rcu_barrier_tasks();
	pr_alert("tasks_barrier: returned\n");
	return 0;
}

static int __init start_both(void)
{
	kthread_run_on_cpu(queue_callback, NULL, 1, "queue/%u");
	kthread_run_on_cpu(await_callback, NULL, 2, "await/%u");
	return 0;
}
late_initcall(start_both);

/* A thread that says which of the environment's liberties it has met. */
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#define ROUNDS 40

static u64 ran_at;

static void note_time(struct work_struct *work)
{
	ran_at = ktime_get_ns();
}

static DECLARE_WORK(work, note_time);

static int watch(void *unused)
{
	int failed = 0, early = 0, late = 0, late_work = 0;

	for (int round = 0; round < ROUNDS; round++) {
		void *object = kmalloc(8, GFP_NOWAIT);
		unsigned long before = jiffies;
		u64 queued_at;

		failed += !object;
		kfree(object);
		early += schedule_timeout_uninterruptible(10) > 0;
		late += jiffies - before > 11;
		queued_at = ktime_get_ns();
		schedule_work(&work);
		flush_work(&work);
		late_work += ran_at - queued_at > NSEC_PER_MSEC;
	}
	/* A few delays come from the test's own load. */
	pr_alert("environment: failed=%d early=%d late=%d late_work=%d wrapped=%d\n", failed > 0, early > 0,
		 late > ROUNDS / 8, late_work > ROUNDS / 8, (long)jiffies > 0);
	return 0;
}

static int __init start_watching(void)
{
	kthread_run(watch, NULL, "environment");
	return 0;
}
late_initcall(start_watching);

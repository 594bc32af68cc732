/* The three cases of docs/linux-findings.md in which an rtmutex's owner is lent the wrong priority. */
#include <linux/completion.h>
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/rtmutex.h>
#include <linux/sched.h>
#include <uapi/linux/sched/types.h>

#define SETTLE_MS 100
#define MOST_LOCKS 3

struct locker {
	struct rt_mutex *locks[MOST_LOCKS + 1];
	struct task_struct *task;
};

static DEFINE_RT_MUTEX(handed_over);
static DEFINE_RT_MUTEX(other);
static DEFINE_RT_MUTEX(third);
static DECLARE_COMPLETION(reported);

/* Holds all that it gets until the case is over. */
static int lock_and_hold(void *argument)
{
	struct locker locker = *(struct locker *)argument;
	int held = 0;

	while (locker.locks[held])
		rt_mutex_lock(locker.locks[held++]);
	wait_for_completion(&reported);
	while (held)
		rt_mutex_unlock(locker.locks[--held]);
	return 0;
}

static void run_at(struct locker *locker, int priority)
{
	struct sched_param parameters = { .sched_priority = priority };

	if (!locker->task)
		locker->task = kthread_run(lock_and_hold, locker, "locker");
	sched_setscheduler_nocheck(locker->task, SCHED_FIFO, &parameters);
	msleep(SETTLE_MS);
}

static void hand_over(void)
{
	rt_mutex_unlock(&handed_over);
	msleep(SETTLE_MS);
}

static void report(const char *name, struct locker *owner)
{
	pr_alert("%s: the owner runs at %d\n", name, MAX_RT_PRIO - 1 - owner->task->prio);
	complete_all(&reported);
	msleep(SETTLE_MS);
	reinit_completion(&reported);
}

/* It should run at 20. */
static void lower_the_owner(void)
{
	struct locker owner = { { &handed_over } }, waiter = { { &handed_over } };

	rt_mutex_lock(&handed_over);
	run_at(&owner, 30);
	run_at(&waiter, 20);
	hand_over();
	run_at(&owner, 10);
	report("lowered owner", &owner);
}

/* It should run at 22. */
static void lower_a_waiter(void)
{
	struct locker owner = { { &other, &handed_over } }, lowered = { { &handed_over } }, urgent = { { &other } };

	rt_mutex_lock(&handed_over);
	run_at(&owner, 10);
	run_at(&urgent, 20);
	run_at(&lowered, 25);
	run_at(&lowered, 5);
	hand_over();
	run_at(&urgent, 22);
	report("lowered waiter", &owner);
}

/* It should run at 20. */
static void lower_a_chain(void)
{
	struct locker owner = { { &handed_over } }, middle = { { &other, &third, &handed_over } };
	struct locker lowered = { { &other } }, waiter = { { &third } };

	run_at(&owner, 5);
	run_at(&middle, 5);
	run_at(&lowered, 30);
	run_at(&waiter, 20);
	run_at(&lowered, 10);
	report("lowered chain", &owner);
}

static int __init show_all(void)
{
	lower_the_owner();
	lower_a_waiter();
	lower_a_chain();
	return 0;
}
late_initcall(show_all);

/* Requests that are made during the boot, when RCU has its own ways of serving them. */
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/rcupdate_trace.h>
#include <linux/srcu.h>

enum boot_phase { BEFORE_RCU, BEFORE_SCHEDULER, BEFORE_KTHREADS, AFTER_SMP, BOOT_PHASES };

#define BOOT_PATIENCE_MS 30000
#define BOOT_READ_MS 10

DEFINE_STATIC_SRCU(boot_srcu);

static unsigned int phases_with_requests;
static atomic_t boot_callbacks_left;
static struct {
	struct rcu_head rcu, srcu;
} boot_heads[BOOT_PHASES];

/* Indivisible, before the boot. It takes a bit for each phase, and higher ones choose the kinds of wait. */
void SIM_ENTRY(sim_request_during_boot)(unsigned int phases)
{
	phases_with_requests = phases;
}

static void boot_callback(struct rcu_head *head)
{
	WARN_ONCE(atomic_dec_return(&boot_callbacks_left) < 0, "a callback from the boot ran twice\n");
}

static DECLARE_COMPLETION(boot_reader_entered);
static DECLARE_COMPLETION(boot_reader_left);

/* How far the reader has come. Each kind of wait must outlast one of these. */
static enum boot_read { READS_ALL_FLAVOURS, READS_SLEEPABLE_FLAVOURS, HAS_READ } boot_read;

/*
 * A reader of every flavour, which the init task preempts if the kernel allows that. It then sleeps in those
 * flavours that allow it, as on one CPU nothing else lets a wait overlap a reader that cannot be preempted.
 */
static int read_during_boot(void *unused)
{
	int token;

	set_user_nice(current, MAX_NICE);
	token = srcu_read_lock(&boot_srcu);
#ifdef CONFIG_TASKS_TRACE_RCU
	rcu_read_lock_trace();
#endif
	rcu_read_lock();
	WRITE_ONCE(boot_read, READS_ALL_FLAVOURS);
	complete(&boot_reader_entered);
	sim_delay(BOOT_READ_MS * NSEC_PER_MSEC);
	WRITE_ONCE(boot_read, READS_SLEEPABLE_FLAVOURS);
	rcu_read_unlock();
	msleep(BOOT_READ_MS);
	WRITE_ONCE(boot_read, HAS_READ);
#ifdef CONFIG_TASKS_TRACE_RCU
	rcu_read_unlock_trace();
#endif
	srcu_read_unlock(&boot_srcu, token);
	complete(&boot_reader_left);
	return 0;
}

/* Runs "waits" while a task reads. That returns what it must have outlasted. */
static void outwait_boot_reader(enum boot_read (*waits)(unsigned int choice))
{
	enum boot_read outlasted;

	kthread_run(read_during_boot, NULL, "boot_reader");
	wait_for_completion(&boot_reader_entered);
	outlasted = waits(phases_with_requests >> BOOT_PHASES);
	WARN_ONCE(READ_ONCE(boot_read) <= outlasted, "a wait during the boot has returned before an earlier reader\n");
	wait_for_completion(&boot_reader_left);
}

static enum boot_read wait_before_kthreads(unsigned int choice)
{
	if (choice % 3 == 2) {
		synchronize_srcu(&boot_srcu);
		return READS_SLEEPABLE_FLAVOURS;
	}
	if (choice % 3 == 0)
		synchronize_rcu();
	else
		synchronize_rcu_expedited();
	return READS_ALL_FLAVOURS;
}

#ifdef SIM_HAS_TASKS_INIT_CALL
/* These flavours can first be used once their kthreads have been woken, which may be before those have run. */
static enum boot_read start_tasks_flavours_and_wait(unsigned int choice)
{
	rcu_init_tasks_generic();
#ifdef CONFIG_TASKS_TRACE_RCU
	if (choice % 2 || !IS_ENABLED(CONFIG_TASKS_RCU)) {
		synchronize_rcu_tasks_trace();
		return READS_SLEEPABLE_FLAVOURS;
	}
#endif
	synchronize_rcu_tasks();
	return READS_ALL_FLAVOURS;
}

static void start_tasks_flavours(void)
{
	if (phases_with_requests & BIT(BEFORE_KTHREADS))
		outwait_boot_reader(start_tasks_flavours_and_wait);
	else
		rcu_init_tasks_generic();
}
#else
static void start_tasks_flavours(void)
{
}
#endif

static void make_boot_requests(enum boot_phase phase)
{
	unsigned long cookie;

	if (!(phases_with_requests & BIT(phase)))
		return;
	if (phase == BEFORE_KTHREADS)
		outwait_boot_reader(wait_before_kthreads);
	atomic_add(2, &boot_callbacks_left);
	call_rcu_hurry(&boot_heads[phase].rcu, boot_callback);
	call_srcu(&boot_srcu, &boot_heads[phase].srcu, boot_callback);
	if (phase == BEFORE_RCU)
		return;
	cookie = get_state_synchronize_rcu();
	synchronize_rcu();
	synchronize_rcu_expedited();
	WARN_ONCE(!poll_state_synchronize_rcu(cookie), "a cookie has outlived two waits during the boot\n");
	/* In older releases Tiny SRCU waits for a worker even when there is none yet. */
	if (phase != BEFORE_SCHEDULER || !IS_ENABLED(CONFIG_TINY_SRCU))
		synchronize_srcu(&boot_srcu);
}

/* It makes no request, as that would rescue one which is lost. */
static void await_boot_requests(void)
{
	for (int waited = 0; atomic_read(&boot_callbacks_left) > 0; waited += 10) {
		if (WARN_ONCE(waited > BOOT_PATIENCE_MS, "a callback from the boot has never run\n"))
			return;
		msleep(10);
	}
}

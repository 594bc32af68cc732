/* Uses of a flavour that check themselves, and that the torture test has no other way to make. */
#include <linux/kthread.h>
#include <linux/srcu.h>

struct passing_srcu {
	struct srcu_struct srcu;
	struct rcu_head head;
	bool called;
};

static void passing_callback(struct rcu_head *head)
{
	WRITE_ONCE(container_of(head, struct passing_srcu, head)->called, true);
}

/* The whole life of an srcu_struct, in memory that was not zeroed. "choice" is a random number. */
static void use_passing_srcu(unsigned int choice)
{
	struct passing_srcu *own = sim_alloc("passing_srcu", sizeof(*own), false, true);
	unsigned long cookie;
	int token;

	own->called = false;
	if (init_srcu_struct(&own->srcu)) {
		kfree(own);
		return;
	}
	if (choice & 8) {
		cookie = start_poll_synchronize_srcu(&own->srcu);
		while (!poll_state_synchronize_srcu(&own->srcu, cookie))
			msleep(1);
	}
	token = srcu_read_lock(&own->srcu);
	cookie = get_state_synchronize_srcu(&own->srcu);
	call_srcu(&own->srcu, &own->head, passing_callback);
	msleep(choice % 4);
	WARN_ONCE(READ_ONCE(own->called) || poll_state_synchronize_srcu(&own->srcu, cookie),
		  "a new srcu_struct did not wait for its first reader\n");
	srcu_read_unlock(&own->srcu, token);
	if (choice & 4)
		synchronize_srcu_expedited(&own->srcu);
	srcu_barrier(&own->srcu);
	WARN_ONCE(!READ_ONCE(own->called), "srcu_barrier() did not wait for a new srcu_struct's callback\n");
	cleanup_srcu_struct(&own->srcu);
	kfree(own);
}

void SIM_ENTRY(sim_srcu_use)(unsigned int choice)
{
	use_passing_srcu(choice);
}

void SIM_ENTRY(sim_srcud_use)(unsigned int choice)
{
	use_passing_srcu(choice);
}

/* RCU promises to end a reader that its task has left open at its exit. Lockdep would object first. */
#if defined(CONFIG_PREEMPT_RCU) && !defined(CONFIG_LOCKDEP)
static int exit_in_reader(void *nanos)
{
	rcu_read_lock();
	sim_delay((unsigned long)nanos);
	return 0;
}

void SIM_ENTRY(sim_rcu_use)(unsigned int choice)
{
	kthread_run(exit_in_reader, (void *)(NSEC_PER_USEC << choice % 12), "exiting_reader");
}
#endif

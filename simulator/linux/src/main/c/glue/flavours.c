/* Each flavour's operations, for the stage's torture test. It finds out what a flavour has from which are here. */
#include <linux/rcupdate_trace.h>
#include <linux/rcupdate_wait.h>
#include <linux/srcu.h>

#define READERS(flavour, enter, leave, held)                                           \
	int SIM_ENTRY(sim_##flavour##_read_lock)(void)                                 \
	{                                                                              \
		return enter;                                                          \
	}                                                                              \
	void SIM_ENTRY(sim_##flavour##_read_unlock)(int token)                         \
	{                                                                              \
		leave;                                                                 \
	}                                                                              \
	void SIM_ENTRY(sim_##flavour##_assert_reader)(void)                            \
	{                                                                              \
		RCU_LOCKDEP_WARN(!(held), "suspicious rcu_dereference_check() usage"); \
	}

#define OPERATION(flavour, name, body)               \
	void SIM_ENTRY(sim_##flavour##_##name)(void) \
	{                                            \
		body;                                \
	}

#define WAIT(flavour, name, body) OPERATION(flavour, name, body; check_running())

#define CALL(flavour, name, body)                                      \
	void SIM_ENTRY(sim_##flavour##_##name)(struct rcu_head * head) \
	{                                                              \
		body;                                                  \
	}

/* A dump may be made from any context, so lockdep must not judge it. */
#ifdef CONFIG_LOCKDEP
#define DUMP(flavour, body) OPERATION(flavour, dump, int was = debug_locks; debug_locks = 0; body; debug_locks = was)
#else
#define DUMP(flavour, body) OPERATION(flavour, dump, body)
#endif

/* The stage watches the word that this reads last, to learn when grace periods start and end. */
#define SEQUENCE(flavour, number)                      \
	long SIM_ENTRY(sim_##flavour##_sequence)(void) \
	{                                              \
		return number;                         \
	}

/* A cookie of any type crosses to the stage as 64 bits. */
#define COOKIE(type)        \
	union {             \
		type state; \
		u64 bits;   \
	}

#define POLLING(flavour, form, type, snapshot, start, expired, wait) \
	static_assert(sizeof(type) <= sizeof(u64));                  \
	u64 SIM_ENTRY(sim_##flavour##_##form##_snapshot)(void)       \
	{                                                            \
		COOKIE(type) cookie = { .bits = 0 };                 \
		snapshot;                                            \
		return cookie.bits;                                  \
	}                                                            \
	u64 SIM_ENTRY(sim_##flavour##_##form##_start)(void)          \
	{                                                            \
		COOKIE(type) cookie = { .bits = 0 };                 \
		start;                                               \
		return cookie.bits;                                  \
	}                                                            \
	bool SIM_ENTRY(sim_##flavour##_##form##_expired)(u64 bits)   \
	{                                                            \
		COOKIE(type) cookie = { .bits = bits };              \
		return expired;                                      \
	}                                                            \
	void SIM_ENTRY(sim_##flavour##_##form##_wait)(u64 bits)      \
	{                                                            \
		COOKIE(type) cookie = { .bits = bits };              \
		wait;                                                \
	}

static void torture_callback(struct rcu_head *head)
{
	sim_invoke_callback(head);
}

READERS(rcu, (rcu_read_lock(), 0), rcu_read_unlock(), rcu_read_lock_any_held())
WAIT(rcu, synchronize, synchronize_rcu())
WAIT(rcu, expedite, synchronize_rcu_expedited())
WAIT(rcu, barrier, rcu_barrier())
CALL(rcu, call, call_rcu_hurry(head, torture_callback))
CALL(rcu, call_lazily, call_rcu(head, torture_callback))
POLLING(rcu, normal, unsigned long, cookie.state = get_state_synchronize_rcu(),
	cookie.state = start_poll_synchronize_rcu(), poll_state_synchronize_rcu(cookie.state),
	cond_synchronize_rcu(cookie.state))
POLLING(rcu, expedited, unsigned long, cookie.state = get_state_synchronize_rcu(),
	cookie.state = start_poll_synchronize_rcu_expedited(), poll_state_synchronize_rcu(cookie.state),
	cond_synchronize_rcu_expedited(cookie.state))
POLLING(rcu, full_state, struct rcu_gp_oldstate, get_state_synchronize_rcu_full(&cookie.state),
	start_poll_synchronize_rcu_full(&cookie.state), poll_state_synchronize_rcu_full(&cookie.state),
	cond_synchronize_rcu_full(&cookie.state))
POLLING(rcu, full_state_expedited, struct rcu_gp_oldstate, get_state_synchronize_rcu_full(&cookie.state),
	start_poll_synchronize_rcu_expedited_full(&cookie.state), poll_state_synchronize_rcu_full(&cookie.state),
	cond_synchronize_rcu_expedited_full(&cookie.state))

OPERATION(rcu, wait_expediting, rcu_expedite_gp(); synchronize_rcu(); rcu_unexpedite_gp())
OPERATION(rcu, wait_mult, synchronize_rcu_mult(call_rcu_hurry))
OPERATION(rcu, wait_mult_twice, synchronize_rcu_mult(call_rcu_hurry, call_rcu_hurry))

/* The cookies that stand for no wait must never ask for one, and an ordinary one must have expired after a wait. */
void SIM_ENTRY(sim_rcu_wait_completed)(void)
{
	struct rcu_gp_oldstate completed, cookie;

	get_completed_synchronize_rcu_full(&completed);
	WARN_ON_ONCE(!poll_state_synchronize_rcu_full(&completed));
	WARN_ON_ONCE(!poll_state_synchronize_rcu(get_completed_synchronize_rcu()));
	get_state_synchronize_rcu_full(&cookie);
	synchronize_rcu();
	WARN_ON_ONCE(!poll_state_synchronize_rcu_full(&cookie));
}

struct freed_object {
	struct rcu_head head;
};

void SIM_ENTRY(sim_rcu_kfree)(struct freed_object *object)
{
	kfree_rcu(object, head);
}

void SIM_ENTRY(sim_rcu_kfree_may_sleep)(void *object)
{
#ifdef kfree_rcu_mightsleep
	kfree_rcu_mightsleep(object);
#else
	kfree_rcu(object);
#endif
}

#ifdef CONFIG_TREE_RCU
SEQUENCE(rcu, rcu_get_gp_seq())
OPERATION(rcu, force, rcu_force_quiescent_state())
DUMP(rcu, show_rcu_gp_kthreads())

/* What a write to /sys/module/rcutree/parameters/do_rcu_barrier does, in a release that has it. */
void SIM_ENTRY(sim_rcu_barrier_by_parameter)(void)
{
	for (const struct kernel_param *parameter = __start___param; parameter < __stop___param; parameter++) {
		if (!strcmp(parameter->name, "rcutree.do_rcu_barrier")) {
			WARN_ON_ONCE(parameter->ops->set("1", parameter));
			return;
		}
	}
	rcu_barrier();
}

void SIM_ENTRY(sim_rcu_hold_kthread)(int duration)
{
	rcu_gp_set_torture_wait(duration);
}
#endif

#ifdef CONFIG_RCU_NOCB_CPU
static DEFINE_MUTEX(toggle_mutex);
static struct cpumask toggled_cpus, offloaded_cpus;

/* Success may mean that there was nothing to do, so only a change from a state that is known counts as one. */
bool SIM_ENTRY(sim_rcu_toggle)(int cpu, bool offload)
{
	bool changed = false;

	if (cpu_online(cpu) == IS_ENABLED(SIM_TOGGLES_OFFLINE_CPUS))
		return false;
	mutex_lock(&toggle_mutex);
	if (!(offload ? rcu_nocb_cpu_offload(cpu) : rcu_nocb_cpu_deoffload(cpu))) {
		changed = cpumask_test_and_set_cpu(cpu, &toggled_cpus) &&
			  cpumask_test_cpu(cpu, &offloaded_cpus) != offload;
		assign_bit(cpu, cpumask_bits(&offloaded_cpus), offload);
	}
	mutex_unlock(&toggle_mutex);
	return changed;
}
#endif

#if defined(CONFIG_TINY_SRCU)
#define SRCU_SEQUENCE(flavour, srcu)
#elif defined(SIM_HAS_SRCU_USAGE)
#define SRCU_SEQUENCE(flavour, srcu) SEQUENCE(flavour, READ_ONCE((srcu)->srcu_sup->srcu_gp_seq))
#else
#define SRCU_SEQUENCE(flavour, srcu) SEQUENCE(flavour, READ_ONCE((srcu)->srcu_gp_seq))
#endif

#define SRCU(flavour, srcu)                                                                                        \
	READERS(flavour, srcu_read_lock(srcu), srcu_read_unlock(srcu, token), srcu_read_lock_held(srcu))           \
	WAIT(flavour, synchronize, synchronize_srcu(srcu))                                                         \
	WAIT(flavour, expedite, synchronize_srcu_expedited(srcu))                                                  \
	WAIT(flavour, barrier, srcu_barrier(srcu))                                                                 \
	DUMP(flavour, srcu_torture_stats_print(srcu, #flavour, ":"))                                               \
	CALL(flavour, call, call_srcu(srcu, head, torture_callback))                                               \
	POLLING(flavour, normal, unsigned long, cookie.state = get_state_synchronize_srcu(srcu),                   \
		cookie.state = start_poll_synchronize_srcu(srcu), poll_state_synchronize_srcu(srcu, cookie.state), \
		if (!poll_state_synchronize_srcu(srcu, cookie.state)) synchronize_srcu(srcu))                      \
	SRCU_SEQUENCE(flavour, srcu)

DEFINE_STATIC_SRCU(srcu_ctl);
static struct srcu_struct srcu_ctld;

SRCU(srcu, &srcu_ctl)
SRCU(srcud, &srcu_ctld)

/* The clean-up warns of any reader, callback or grace period that is left. */
void SIM_ENTRY(sim_srcud_renew)(void)
{
	cleanup_srcu_struct(&srcu_ctld);
	{
		SIM_INDIVISIBLE; /* So that no allocation is made to fail. */

		WARN_ON(init_srcu_struct(&srcu_ctld));
	}
}

static void init_flavours(void)
{
	WARN_ON(init_srcu_struct(&srcu_ctld));
}

#ifdef SIM_HAS_TASKS_GP_DATA
#define TASKS_SEQUENCE(flavour, get)           \
	SEQUENCE(flavour, ({                   \
			 unsigned long number; \
			 int flags;            \
			 get(&flags, &number); \
			 number;               \
		 }))
#else
#define TASKS_SEQUENCE(flavour, get)
#endif

#ifdef CONFIG_TINY_RCU
#define TASKS_DUMP(flavour, show)
#else
#define TASKS_DUMP(flavour, show) DUMP(flavour, show())
#endif

#ifdef CONFIG_TASKS_RCU
READERS(tasks, 0, , true)
WAIT(tasks, synchronize, synchronize_rcu_tasks())
OPERATION(tasks, wait_mult, synchronize_rcu_mult(call_rcu_hurry, call_rcu_tasks))
OPERATION(tasks, quiesce, cond_resched_tasks_rcu_qs())
WAIT(tasks, barrier, rcu_barrier_tasks())
CALL(tasks, call, call_rcu_tasks(head, torture_callback))
TASKS_SEQUENCE(tasks, rcu_tasks_get_gp_data)
TASKS_DUMP(tasks, show_rcu_tasks_classic_gp_kthread)
#endif

#ifdef CONFIG_TASKS_RUDE_RCU
READERS(tasks_rude, ({
		preempt_disable();
		0;
	}),
	preempt_enable(), !preemptible())
WAIT(tasks_rude, synchronize, synchronize_rcu_tasks_rude())
TASKS_SEQUENCE(tasks_rude, rcu_tasks_rude_get_gp_data)
TASKS_DUMP(tasks_rude, show_rcu_tasks_rude_gp_kthread)
#endif

#ifdef CONFIG_TASKS_TRACE_RCU
READERS(tasks_tracing, (rcu_read_lock_trace(), 0), rcu_read_unlock_trace(), rcu_read_lock_trace_held())
WAIT(tasks_tracing, synchronize, synchronize_rcu_tasks_trace())
WAIT(tasks_tracing, barrier, rcu_barrier_tasks_trace())
CALL(tasks_tracing, call, call_rcu_tasks_trace(head, torture_callback))
TASKS_SEQUENCE(tasks_tracing, rcu_tasks_trace_get_gp_data)
TASKS_DUMP(tasks_tracing, show_rcu_tasks_trace_gp_kthread)
#endif

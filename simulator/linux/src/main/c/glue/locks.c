/* Each type of lock, for the stage's lock torture test. */
#ifdef CONFIG_LOCK_TORTURE_TEST
#include <linux/percpu-rwsem.h>
#include <linux/rtmutex.h>
#include <linux/rwsem.h>
#include <linux/sched/signal.h>
#include <linux/ww_mutex.h>

/* Each lock is a class of its own to lockdep, as the test nests them. */
#define MOST_TORTURE_LOCKS 64

static struct lock_class_key torture_lock_keys[MOST_TORTURE_LOCKS];

static struct lock_class_key *next_lock_key(void)
{
	static atomic_t used;

	return &torture_lock_keys[atomic_fetch_inc_relaxed(&used) % MOST_TORTURE_LOCKS];
}

/* "choice" is a random number. The name is that of the type, so that traces can show the lock's fields. Its memory is
 * not zeroed, so that the initialisation is tested too. */
#define LOCK_TYPE(name, type, kind, init, take, drop)                        \
	type *SIM_ENTRY(sim_##name##_new)(unsigned int choice)               \
	{                                                                    \
		type *lock = sim_alloc(kind, sizeof(type), false, true);     \
		struct lock_class_key *key __maybe_unused = next_lock_key(); \
                                                                             \
		init;                                                        \
		return lock;                                                 \
	}                                                                    \
	void SIM_ENTRY(sim_##name##_lock)(type * lock, unsigned int choice)  \
	{                                                                    \
		take;                                                        \
		check_running();                                             \
	}                                                                    \
	void SIM_ENTRY(sim_##name##_unlock)(type * lock)                     \
	{                                                                    \
		drop;                                                        \
	}

#define SHARED(name, type, take, drop)                        \
	void SIM_ENTRY(sim_##name##_read_lock)(type * lock)   \
	{                                                     \
		take;                                         \
		check_running();                              \
	}                                                     \
	void SIM_ENTRY(sim_##name##_read_unlock)(type * lock) \
	{                                                     \
		drop;                                         \
	}

LOCK_TYPE(spin_lock, spinlock_t, "spinlock", spin_lock_init(lock);
	  lockdep_set_class(lock, key), spin_lock(lock), spin_unlock(lock))
LOCK_TYPE(raw_spin_lock, raw_spinlock_t, "raw_spinlock", raw_spin_lock_init(lock);
	  lockdep_set_class(lock, key), raw_spin_lock(lock), raw_spin_unlock(lock))
LOCK_TYPE(rw_lock, rwlock_t, "qrwlock", rwlock_init(lock);
	  lockdep_set_class(lock, key), write_lock(lock), write_unlock(lock))
SHARED(rw_lock, rwlock_t, read_lock(lock), read_unlock(lock))
LOCK_TYPE(mutex_lock, struct mutex, "mutex", __mutex_init(lock, "torture_mutex", key), mutex_lock(lock),
	  mutex_unlock(lock))
LOCK_TYPE(rtmutex_lock, struct rt_mutex, "rt_mutex", __rt_mutex_init(lock, "torture_rtmutex", key), rt_mutex_lock(lock),
	  rt_mutex_unlock(lock))
LOCK_TYPE(rwsem_lock, struct rw_semaphore, "rw_semaphore", __init_rwsem(lock, "torture_rwsem", key), down_write(lock),
	  up_write(lock))
SHARED(rwsem_lock, struct rw_semaphore, down_read(lock), up_read(lock))
LOCK_TYPE(percpu_rwsem_lock, struct percpu_rw_semaphore, "percpu_rw_semaphore",
	  BUG_ON(__percpu_init_rwsem(lock, "torture_percpu_rwsem", key)), percpu_down_write(lock),
	  percpu_up_write(lock))
SHARED(percpu_rwsem_lock, struct percpu_rw_semaphore, percpu_down_read(lock), percpu_up_read(lock))

/* An operation that may fail. */
#define ATTEMPT(name, operation, type, succeeds)                                   \
	bool SIM_ENTRY(sim_##name##_##operation)(type * lock, unsigned int choice) \
	{                                                                          \
		bool taken = succeeds;                                             \
                                                                                   \
		check_running();                                                   \
		return taken;                                                      \
	}

ATTEMPT(spin_lock, try, spinlock_t, spin_trylock(lock))
ATTEMPT(raw_spin_lock, try, raw_spinlock_t, raw_spin_trylock(lock))
ATTEMPT(rw_lock, try, rwlock_t, write_trylock(lock))
ATTEMPT(rw_lock, read_try, rwlock_t, read_trylock(lock))
ATTEMPT(mutex_lock, try, struct mutex, mutex_trylock(lock))
ATTEMPT(mutex_lock, signalled, struct mutex, !(choice % 2 ? mutex_lock_interruptible(lock) : mutex_lock_killable(lock)))
ATTEMPT(rtmutex_lock, try, struct rt_mutex, rt_mutex_trylock(lock))
ATTEMPT(rtmutex_lock, signalled, struct rt_mutex,
	!(choice % 2 ? rt_mutex_lock_interruptible(lock) : rt_mutex_lock_killable(lock)))
ATTEMPT(rwsem_lock, try, struct rw_semaphore, down_write_trylock(lock))
ATTEMPT(rwsem_lock, read_try, struct rw_semaphore, down_read_trylock(lock))
ATTEMPT(rwsem_lock, signalled, struct rw_semaphore, !down_write_killable(lock))
ATTEMPT(rwsem_lock, read_signalled, struct rw_semaphore,
	!(choice % 2 ? down_read_interruptible(lock) : down_read_killable(lock)))
ATTEMPT(percpu_rwsem_lock, read_try, struct percpu_rw_semaphore, percpu_down_read_trylock(lock))

/* By a task that holds a lock, for writing or else for reading. Without SMP a spin lock has no state to go by. */
#ifdef CONFIG_SMP
#define HELD(name, type, wrong)                                                                        \
	void SIM_ENTRY(sim_##name##_check_held)(type * lock, bool write)                               \
	{                                                                                              \
		WARN_ONCE(wrong, "a lock that is held can be taken again, or says that it is free\n"); \
	}

HELD(spin_lock, spinlock_t, !spin_is_locked(lock) || spin_trylock(lock))
HELD(raw_spin_lock, raw_spinlock_t, !raw_spin_is_locked(lock) || raw_spin_trylock(lock))
HELD(rw_lock, rwlock_t, write_trylock(lock) || (write && read_trylock(lock)))
HELD(mutex_lock, struct mutex, !mutex_is_locked(lock) || mutex_trylock(lock))
HELD(rtmutex_lock, struct rt_mutex, rt_mutex_trylock(lock))
HELD(rwsem_lock, struct rw_semaphore,
     !rwsem_is_locked(lock) || down_write_trylock(lock) || (write && down_read_trylock(lock)))
HELD(percpu_rwsem_lock, struct percpu_rw_semaphore,
     write && (!percpu_is_write_locked(lock) || percpu_down_read_trylock(lock)))
#endif

/* When nobody holds a lock or waits for it. */
#define UNUSED(name, type, check)                              \
	void SIM_ENTRY(sim_##name##_check_unused)(type * lock) \
	{                                                      \
		check;                                         \
	}

UNUSED(spin_lock, spinlock_t, WARN_ON(spin_is_locked(lock) || spin_is_contended(lock)))
UNUSED(raw_spin_lock, raw_spinlock_t, WARN_ON(raw_spin_is_locked(lock) || raw_spin_is_contended(lock)))
UNUSED(mutex_lock, struct mutex, WARN_ON(mutex_is_locked(lock)))
UNUSED(rwsem_lock, struct rw_semaphore, WARN_ON(rwsem_is_locked(lock) || rwsem_is_contended(lock)))
UNUSED(percpu_rwsem_lock, struct percpu_rw_semaphore, WARN_ON(percpu_is_read_locked(lock)); percpu_free_rwsem(lock);
       BUG_ON(__percpu_init_rwsem(lock, "torture_percpu_rwsem", next_lock_key())))

void SIM_ENTRY(sim_rwsem_lock_downgrade)(struct rw_semaphore *lock)
{
	downgrade_write(lock);
}

/* SIGKILL, which ends both interruptible and killable waits. */
void SIM_ENTRY(sim_signal)(struct task_struct *task)
{
	sigaddset(&task->pending.signal, SIGKILL);
	set_tsk_thread_flag(task, TIF_SIGPENDING);
	wake_up_state(task, TASK_INTERRUPTIBLE | TASK_WAKEKILL);
}

void SIM_ENTRY(sim_forget_signal)(void)
{
	clear_tsk_thread_flag(current, TIF_SIGPENDING);
	sigdelset(&current->pending.signal, SIGKILL);
}

/* Three ww_mutexes as one lock. A task takes any two of them or all, in any order, so two such sets always overlap. */
struct ww_set {
	struct ww_mutex members[3];
	struct ww_class *class;
	struct ww_holding *holding;
};

struct ww_holding {
	struct ww_acquire_ctx context;
	struct ww_mutex *wanted[3];
	int count;
};

static DEFINE_WD_CLASS(wait_die_class);
static DEFINE_WW_CLASS(wound_wait_class);

static void init_ww_set(struct ww_set *set, unsigned int choice)
{
	set->class = choice % 2 ? &wait_die_class : &wound_wait_class;
	for (int i = 0; i < ARRAY_SIZE(set->members); i++)
		ww_mutex_init(&set->members[i], set->class);
}

static struct ww_holding *begin_holding(struct ww_set *set, unsigned int choice)
{
	struct ww_holding *holding = sim_alloc("ww_holding", sizeof(*holding), false, true);
	int first = choice % 3, stride = 1 + choice / 3 % 2;

	holding->count = 2 + choice / 6 % 2;
	for (int i = 0; i < holding->count; i++)
		holding->wanted[i] = &set->members[(first + i * stride) % 3];
	ww_acquire_init(&holding->context, set->class);
	return holding;
}

static void end_holding(struct ww_holding *holding, int held)
{
	for (int i = 0; i < held; i++)
		ww_mutex_unlock(holding->wanted[i]);
	ww_acquire_fini(&holding->context);
	kfree(holding);
}

/* Gives up at the first mutex that it cannot have. */
static bool attempt_ww_set(struct ww_set *set, unsigned int choice, bool waits)
{
	struct ww_holding *holding = begin_holding(set, choice);

	for (int held = 0; held < holding->count; held++) {
		struct ww_mutex *next = holding->wanted[held];

		if (waits ? ww_mutex_lock_interruptible(next, &holding->context)
			  : !ww_mutex_trylock(next, &holding->context)) {
			end_holding(holding, held);
			return false;
		}
	}
	ww_acquire_done(&holding->context);
	set->holding = holding;
	return true;
}

static void pass_without_context(struct ww_mutex *mutex, bool tries)
{
	if (tries ? ww_mutex_trylock(mutex, NULL) : !ww_mutex_lock(mutex, NULL))
		ww_mutex_unlock(mutex);
}

/* The digits of "choice" above the lowest ask for the rarer ways: with no context, and with a trylock first. */
static void lock_ww_set(struct ww_set *set, unsigned int choice)
{
	unsigned int rare = choice / 12;
	struct ww_holding *holding;
	int held = 0;

	if (rare % 8 == 1)
		pass_without_context(&set->members[choice % 3], choice % 2);
	holding = begin_holding(set, choice);
	while (held < holding->count) {
		struct ww_mutex *next = holding->wanted[held];

		if ((rare >> (3 + held) & 1 && ww_mutex_trylock(next, &holding->context)) ||
		    !ww_mutex_lock(next, &holding->context)) {
			held++;
			continue;
		}
		for (int i = 0; i < held; i++)
			ww_mutex_unlock(holding->wanted[i]);
		swap(holding->wanted[0], holding->wanted[held]);
		ww_mutex_lock_slow(holding->wanted[0], &holding->context);
		held = 1;
	}
	if (rare % 8 == 2)
		WARN_ON_ONCE(ww_mutex_lock(holding->wanted[0], &holding->context) != -EALREADY);
	ww_acquire_done(&holding->context);
	set->holding = holding;
}

static void unlock_ww_set(struct ww_set *set)
{
	struct ww_holding *holding = set->holding;

	end_holding(holding, holding->count);
}

LOCK_TYPE(ww_mutex_lock, struct ww_set, "ww_set", init_ww_set(lock, choice), lock_ww_set(lock, choice),
	  unlock_ww_set(lock))
ATTEMPT(ww_mutex_lock, try, struct ww_set, attempt_ww_set(lock, choice, false))
ATTEMPT(ww_mutex_lock, signalled, struct ww_set, attempt_ww_set(lock, choice, true))
#endif

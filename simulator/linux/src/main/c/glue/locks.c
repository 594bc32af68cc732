/* Each type of lock, for the stage's lock torture test. */
#ifdef CONFIG_LOCK_TORTURE_TEST
#include <linux/percpu-rwsem.h>
#include <linux/rtmutex.h>
#include <linux/rwsem.h>
#include <linux/ww_mutex.h>

/* Each lock is a class of its own to lockdep, as the test nests them. */
#define MOST_TORTURE_LOCKS 64

static struct lock_class_key torture_lock_keys[MOST_TORTURE_LOCKS];

static struct lock_class_key *next_lock_key(void)
{
	static atomic_t used;

	return &torture_lock_keys[atomic_fetch_inc_relaxed(&used) % MOST_TORTURE_LOCKS];
}

/* "choice" is a random number. The name is that of the type, so that traces can show the lock's fields. */
#define LOCK_TYPE(name, type, kind, init, take, drop)                        \
	type *SIM_ENTRY(sim_##name##_new)(unsigned int choice)               \
	{                                                                    \
		type *lock = sim_alloc(kind, sizeof(type), true, true);      \
		struct lock_class_key *key __maybe_unused = next_lock_key(); \
                                                                             \
		init;                                                        \
		return lock;                                                 \
	}                                                                    \
	void SIM_ENTRY(sim_##name##_lock)(type * lock, unsigned int choice)  \
	{                                                                    \
		take;                                                        \
	}                                                                    \
	void SIM_ENTRY(sim_##name##_unlock)(type * lock)                     \
	{                                                                    \
		drop;                                                        \
	}

#define SHARED(name, type, take, drop)                        \
	void SIM_ENTRY(sim_##name##_read_lock)(type * lock)   \
	{                                                     \
		take;                                         \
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

static void lock_ww_set(struct ww_set *set, unsigned int choice)
{
	struct ww_holding *holding = sim_alloc("ww_holding", sizeof(*holding), false, true);
	int first = choice % 3, stride = 1 + choice / 3 % 2, held = 0;

	holding->count = 2 + choice / 6 % 2;
	for (int i = 0; i < holding->count; i++)
		holding->wanted[i] = &set->members[(first + i * stride) % 3];
	ww_acquire_init(&holding->context, set->class);
	while (held < holding->count) {
		if (!ww_mutex_lock(holding->wanted[held], &holding->context)) {
			held++;
			continue;
		}
		for (int i = 0; i < held; i++)
			ww_mutex_unlock(holding->wanted[i]);
		swap(holding->wanted[0], holding->wanted[held]);
		ww_mutex_lock_slow(holding->wanted[0], &holding->context);
		held = 1;
	}
	ww_acquire_done(&holding->context);
	set->holding = holding;
}

static void unlock_ww_set(struct ww_set *set)
{
	struct ww_holding *holding = set->holding;

	for (int i = 0; i < holding->count; i++)
		ww_mutex_unlock(holding->wanted[i]);
	ww_acquire_fini(&holding->context);
	kfree(holding);
}

LOCK_TYPE(ww_mutex_lock, struct ww_set, "ww_set", init_ww_set(lock, choice), lock_ww_set(lock, choice),
	  unlock_ww_set(lock))
#endif

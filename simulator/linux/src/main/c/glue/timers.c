/* Timers, on the stage's lists. A timer_list fires on its exact jiffy in a softirq, and an hrtimer in the interrupt. */
#include <linux/hrtimer.h>
#include <linux/timer.h>

#ifdef SIM_HAS_TIMER_INIT_KEY
#define init_timer_key timer_init_key
#endif

void init_timer_key(struct timer_list *timer, void (*function)(struct timer_list *), unsigned int flags,
		    const char *name, struct lock_class_key *key)
{
	timer->entry.pprev = NULL;
	timer->function = function;
	timer->flags = flags;
	lockdep_init_map(&timer->lockdep_map, name, key, 0);
}

/* To lockdep the handler holds the timer, and whoever waits for it takes it. The handler may free the timer. */
void SIM_ENTRY(sim_timer_fires)(struct timer_list *timer)
{
#ifdef CONFIG_LOCKDEP
	struct lockdep_map map;

	lockdep_copy_map(&map, &timer->lockdep_map);
#endif
	lock_map_acquire(&map);
	timer->function(timer);
	lock_map_release(&map);
}

static int start_timer(struct timer_list *timer, unsigned long expires, int cpu, int flags)
{
	if (timer->flags & TIMER_IRQSAFE)
		flags |= SIM_TIMER_IRQSAFE;
	if (timer->flags & TIMER_DEFERRABLE)
		flags |= SIM_TIMER_DEFERRABLE;
	return sim_timer_start(timer, &timer->entry.pprev, &timer->expires, expires, cpu, flags);
}

int mod_timer(struct timer_list *timer, unsigned long expires)
{
	return start_timer(timer, expires, SIM_ANY_CPU, 0);
}

int mod_timer_pending(struct timer_list *timer, unsigned long expires)
{
	return start_timer(timer, expires, SIM_ANY_CPU, SIM_TIMER_ONLY_PENDING);
}

int timer_reduce(struct timer_list *timer, unsigned long expires)
{
	int ordered = sim_orders_pending_timer(_RET_IP_) ? SIM_TIMER_ALWAYS_ORDERED : 0;

	return start_timer(timer, expires, SIM_ANY_CPU, SIM_TIMER_ONLY_EARLIER | ordered);
}

void add_timer_on(struct timer_list *timer, int cpu)
{
	if (!WARN_ONCE(timer_pending(timer), "a pending timer was added again\n"))
		start_timer(timer, timer->expires, cpu, 0);
}

void add_timer(struct timer_list *timer)
{
	add_timer_on(timer, SIM_ANY_CPU);
}

int timer_delete(struct timer_list *timer)
{
	return sim_timer_cancel(timer, false);
}

int timer_delete_sync(struct timer_list *timer)
{
	unsigned long flags;

	WARN_ONCE(in_hardirq() && !(timer->flags & TIMER_IRQSAFE),
		  "an interrupt waits for a timer that it may have interrupted\n");
	local_irq_save(flags);
	lock_map_acquire(&timer->lockdep_map);
	lock_map_release(&timer->lockdep_map);
	local_irq_restore(flags);
	return sim_timer_cancel(timer, true);
}

static_assert(HRTIMER_STATE_ENQUEUED == 1 && offsetof(struct hrtimer, state) % sizeof(long) == 0);

static struct hrtimer_clock_base only_clock = {
#ifdef SIM_HAS_HRTIMER_GET_TIME
	.get_time = ktime_get,
#endif
};

static void init_hrtimer(struct hrtimer *timer, enum hrtimer_mode mode)
{
	if (mode & HRTIMER_MODE_SOFT)
		sim_unsupported("an hrtimer that fires in a softirq");
	memset(timer, 0, sizeof(*timer));
	timer->base = &only_clock;
	timer->is_hard = !!(mode & HRTIMER_MODE_HARD);
}

#ifdef SIM_HAS_HRTIMER_SETUP
void hrtimer_setup(struct hrtimer *timer, enum hrtimer_restart (*function)(struct hrtimer *), clockid_t clock,
		   enum hrtimer_mode mode)
{
	init_hrtimer(timer, mode);
	timer->function = function;
}
#else
void hrtimer_init(struct hrtimer *timer, clockid_t clock, enum hrtimer_mode mode)
{
	init_hrtimer(timer, mode);
}
#endif

void hrtimer_start_range_ns(struct hrtimer *timer, ktime_t time, u64 slack, const enum hrtimer_mode mode)
{
	time = absolute_time(time, mode);
	hrtimer_set_expires(timer, time);
	sim_hrtimer_start(timer, &timer->state, time);
}

void SIM_ENTRY(sim_hrtimer_fires)(struct hrtimer *timer)
{
	bool hard __maybe_unused = lockdep_hrtimer_enter(timer);
	enum hrtimer_restart restart = timer->function(timer);

	lockdep_hrtimer_exit(hard);
	if (restart == HRTIMER_RESTART)
		sim_hrtimer_start(timer, &timer->state, hrtimer_get_expires(timer));
}

u64 hrtimer_forward(struct hrtimer *timer, ktime_t now, ktime_t interval)
{
	s64 late = now - hrtimer_get_expires(timer);
	u64 overruns = late < 0 ? 0 : late / max_t(s64, interval, 1) + 1;

	hrtimer_add_expires_ns(timer, overruns * max_t(s64, interval, 1));
	return overruns;
}

bool hrtimer_active(const struct hrtimer *timer)
{
	return sim_hrtimer_is_active(timer);
}

int hrtimer_cancel(struct hrtimer *timer)
{
	return sim_hrtimer_cancel(timer, true);
}

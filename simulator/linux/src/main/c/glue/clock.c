/* The time. Every clock is the machine's, and jiffies follow from it, so no CPU has to keep them. */
#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/jiffies.h>
#include <linux/sched/clock.h>
#include <linux/timekeeping.h>
#include <linux/trace_clock.h>

static_assert(HZ == 1000);

unsigned long volatile jiffies;

ktime_t ktime_get(void)
{
	return sim_now();
}

u64 ktime_get_mono_fast_ns(void) __alias(ktime_get);
unsigned long long sched_clock(void) __alias(ktime_get);
u64 trace_clock_local(void) __alias(ktime_get);

ktime_t ktime_add_safe(const ktime_t first, const ktime_t second)
{
	ktime_t sum;

	return check_add_overflow(first, second, &sum) ? KTIME_MAX : sum;
}

static ktime_t absolute_time(ktime_t time, enum hrtimer_mode mode)
{
	return mode & HRTIMER_MODE_REL ? ktime_add_safe(time, sim_now()) : time;
}

/* The linker sends each call of ktime_get_seconds() to this name. driver.c has its own, if it is built. */
time64_t __weak __wrap_ktime_get_seconds(void)
{
	return sim_now() / NSEC_PER_SEC;
}

unsigned long __msecs_to_jiffies(const unsigned int millis)
{
	return millis > INT_MAX ? MAX_JIFFY_OFFSET : millis;
}

unsigned int jiffies_to_msecs(const unsigned long count)
{
	return count;
}

unsigned int jiffies_to_usecs(const unsigned long count)
{
	return count * USEC_PER_MSEC;
}

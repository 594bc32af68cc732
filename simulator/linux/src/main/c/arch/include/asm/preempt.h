/* The stage keeps the preempt count and the request to reschedule, as its own code changes both. */
#pragma once

#include <linux/thread_info.h>

#define PREEMPT_ENABLED 0

/* The stage always counts, but a kernel without this option must not be able to tell. */
#ifdef CONFIG_PREEMPT_COUNT
#define preempt_count() sim_preempt_count()
#else
#define preempt_count() (sim_preempt_count() & ~PREEMPT_MASK)
#endif

#define __preempt_count_add(n) sim_preempt_add(n)
#define __preempt_count_sub(n) sim_preempt_add(-(n))
#define __preempt_count_dec_and_test() (sim_preempt_add(-1), should_resched(0))
#define should_resched(offset) (sim_need_resched() && preempt_count() == (offset))

#undef tif_need_resched
#define tif_need_resched() sim_need_resched()
#define test_preempt_need_resched() sim_need_resched()
#define set_preempt_need_resched() sim_set_need_resched()

void preempt_schedule(void);

#define __preempt_schedule() preempt_schedule()
#define __preempt_schedule_notrace() preempt_schedule()

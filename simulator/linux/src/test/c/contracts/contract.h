/*
 * Tests of what Linux documents for each service that kvm-sim gives in its place. Each runs on a kernel of its own, so
 * every variable starts as zero, on a task that is bound to CPU 0. A warning or a hang fails it too.
 */
#pragma once

#include "stage.h"

#include <kernel/rcu/rcu.h>
#include <linux/context_tracking.h>
#include <linux/cpu.h>
#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/interrupt.h>
#include <linux/irq_work.h>
#include <linux/kernel_stat.h>
#include <linux/kthread.h>
#include <linux/moduleparam.h>
#include <linux/rcuwait.h>
#include <linux/sched/clock.h>
#include <linux/sched/debug.h>
#include <linux/sched/rt.h>
#include <linux/sched/signal.h>
#include <linux/sched/stat.h>
#include <linux/sched/wake_q.h>
#include <linux/shrinker.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/smpboot.h>
#include <linux/tick.h>
#include <uapi/linux/sched/types.h>

#pragma clang diagnostic error "-Wall"

#define CONTRACT(name) void SIM_ENTRY(contract_##name)(void)

/* Races, which return how many of their rounds were reordered. The first kind must find none, and the second some. */
#define ORDERED(name) int SIM_ENTRY(ordered_##name)(void)
#define UNORDERED(name) int SIM_ENTRY(unordered_##name)(void)

#define EXPECT(condition) ((condition) ? 0 : printk("FAILED %s:%d: %s\n", __FILE__, __LINE__, #condition))

/* Waits for a condition. The first sleeps, and the second keeps its CPU and gives no ordering. */
#define AWAIT(condition)     \
	while (!(condition)) \
	schedule_timeout_uninterruptible(1)
#define SPIN_UNTIL(condition) \
	while (!(condition))  \
	udelay(10)

/* A number of jiffies that no test waits for. */
#define LONG_TIME (1000 * HZ)

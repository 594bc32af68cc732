/*
 * What litmus tests need once they are C. CompiledBench.java has the same numbers, and reads and writes the tables from
 * outside the memory model. So does this file, so that the tests' own accesses are the only ones.
 */
#pragma once

#include "stage.h"
#include <linux/atomic.h>
#include <linux/rcupdate.h>
#include <linux/spinlock.h>
#include <linux/srcu.h>

#define MOST_PROCESSES 32
#define MOST_NAMES 64
#define UNAIMED (-1)

static_assert(sizeof(spinlock_t) == sizeof(long), "a variable is one word, even if it is a lock");

/* For each call in each process's text: the low half of its time, and how many stores it is to miss. */
volatile long litmus_times[MOST_PROCESSES][MOST_NAMES], litmus_misses[MOST_PROCESSES][MOST_NAMES];

/* How many more stores the call that each process is in is to miss. */
volatile long litmus_aims[MOST_PROCESSES];

volatile long litmus_registers[MOST_PROCESSES][MOST_NAMES];

static struct srcu_struct litmus_srcus[MOST_NAMES];

/* Every use of a register is a copy of which the compiler knows nothing, so it can drop no dependency. */
#define USE(r)                                 \
	({                                     \
		long copy = (r);               \
		asm volatile("" : "+r"(copy)); \
		copy;                          \
	})

static noinline void litmus_set(volatile long *word, long value)
{
	SIM_INDIVISIBLE;

	*word = value;
}

static noinline void litmus_before(int process, int call)
{
	long left = litmus_times[process][call] - (long)sim_now();

	if (left > 0)
		sim_delay(left);
	litmus_set(&litmus_aims[process], litmus_misses[process][call]);
}

static noinline void litmus_after(int process)
{
	litmus_set(&litmus_aims[process], UNAIMED);
}

/* LKMM's locks neither count as RCU readers nor forbid sleeping, so a holder gets its preemption back. */
static noinline __maybe_unused void litmus_spin_lock(spinlock_t *lock)
{
	spin_lock(lock);
	preempt_enable();
}

static noinline __maybe_unused void litmus_spin_unlock(spinlock_t *lock)
{
	preempt_disable();
	spin_unlock(lock);
}

void SIM_ENTRY(litmus_init_srcus)(int count)
{
	for (int i = 0; i < count; i++)
		BUG_ON(init_srcu_struct(&litmus_srcus[i]));
}

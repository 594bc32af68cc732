/*
 * The line between the glue and the stage. The glue knows layouts, options and releases; the stage sees only addresses.
 * Each function declared here is a method of a class in dev.kvmsim.linux.stage.
 */
#pragma once

#include <generated/sim-probes.h>
#include <linux/kernel.h>
#include <linux/sched.h>

/* Marks a function that the stage calls. */
#define SIM_ENTRY(name) __attribute__((export_name(#name))) name

#define SIM_NEVER (-1LL)
#define SIM_ANY_CPU (-1)

/*
 * The rest of the block is one indivisible step, outside the memory model. It must not wait. Use sim_publish() in it
 * for what other CPUs rely on to be ordered.
 */
#define SIM_INDIVISIBLE const int sim_level __attribute__((cleanup(sim_end_indivisible))) = sim_unobserved(1)

int sim_unobserved(int change);

static inline void sim_end_indivisible(const int *level)
{
	sim_unobserved(-1);
}

/* A store-release of one word that is part of the present step, and that no CPU can then miss. */
void sim_publish(volatile void *word, unsigned long value);

/* Ends the run with no verdict. */
void sim_unsupported(const char *what) __noreturn;

/* Memory. */
void *sim_alloc(const char *name, size_t bytes, bool zeroed, bool may_wait);
void sim_free(const void *object);
size_t sim_size(const void *object);

/* Time. */
s64 sim_now(void);
void sim_keep_jiffies(volatile unsigned long *word, unsigned long initial);

/* The console. */
void sim_printk(const char *format, va_list arguments);
void sim_warn(const char *file, int line, const char *format, va_list arguments);
void sim_panic(const char *format, va_list arguments) __noreturn;
int sim_format(char *buffer, size_t size, const char *format, va_list arguments);
void sim_dump_stack(void);
int sim_save_stack(unsigned long *places, int most, int skip);
void sim_show_task(struct task_struct *task);
void sim_show_cpu(int cpu);

/* Tasks. */
struct task_struct *sim_task_create(const char *name);
void sim_task_rename(struct task_struct *task, const char *name);
void sim_task_exit(void) __noreturn;
void sim_task_forget(struct task_struct *task);
struct task_struct *sim_idle_task(int cpu);
struct task_struct *sim_running_task(int cpu);
struct task_struct *sim_ksoftirqd(int cpu);

/* The scheduler. */
int sim_sleep(unsigned int *state, s64 until);
bool sim_wake(struct task_struct *task, unsigned int *state, unsigned int states);
void sim_preempt(void);
bool sim_cond_resched(void);
void sim_resched_cpu(int cpu);
bool sim_cpu_is_idle(int cpu);
bool sim_task_is_running(struct task_struct *task);
u64 sim_context_switches(int cpu);
void sim_set_priority(struct task_struct *task, int real_time);
void sim_lend_priority(struct task_struct *task, int real_time);
void sim_set_nice(struct task_struct *task, int nice);
void sim_set_affinity(struct task_struct *task, const unsigned long *cpus, int count, bool per_cpu);

/* Interrupts. */
void sim_raise_rcu_softirq(void);
void sim_run_softirqs(void);
bool sim_ipi(int cpu, void (*function)(void *), void *argument, bool wait);
void sim_interrupt_self(void (*function)(void *), void *argument);
void sim_restart_tick(int cpu);

/* Timers. The stage keeps the lowest bit of the word at "pending" set while the timer is pending. */
enum {
	SIM_TIMER_IRQSAFE = 1,
	SIM_TIMER_ONLY_EARLIER = 2,
	SIM_TIMER_ONLY_PENDING = 4,
	SIM_TIMER_DEFERRABLE = 8,
	SIM_TIMER_ALWAYS_ORDERED = 16
};
bool sim_orders_pending_timer(unsigned long place);
bool sim_timer_start(void *timer, void *pending, unsigned long *expires, unsigned long jiffy, int cpu, int flags);
bool sim_timer_cancel(void *timer, bool wait);
void sim_hrtimer_start(void *timer, void *pending, s64 time);
bool sim_hrtimer_cancel(void *timer, bool wait);
bool sim_hrtimer_is_active(const void *timer);

/* Work. The stage clears "pending_mask" in "flags" as the work starts. */
void sim_work_dispatch(void *work, void *flags, unsigned long pending_mask, int cpu);
bool sim_work_withdraw(void *work);
bool sim_work_flush(void *work);

/* Hotplug. */
void sim_cpus_read_lock(void);
void sim_cpus_read_unlock(void);

/* The torture test. */
void sim_invoke_callback(struct rcu_head *head);

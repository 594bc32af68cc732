/* Linux builds these files only as parts of its scheduler, so they include nothing themselves. */
#include <linux/completion.h>
#include <linux/ctype.h>
#include <linux/kthread.h>
#include <linux/poll.h>
#include <linux/sched/debug.h>
#include <linux/sched/isolation.h>
#include <linux/sched/signal.h>
#include <linux/swait.h>
#include <linux/tick.h>
#include <linux/wait.h>

/* Hints on where to place a woken task, which the stage's scheduler does not take. */
#define WF_SYNC 0x10
#define WF_CURRENT_CPU 0x40

int try_to_wake_up(struct task_struct *task, unsigned int states, int hints);
void swake_up_all_locked(struct swait_queue_head *queue);
void __prepare_to_swait(struct swait_queue_head *queue, struct swait_queue *entry);

#include <kernel/sched/completion.c>
#include <kernel/sched/swait.c>
#include <kernel/sched/wait.c>
#ifdef CONFIG_CPU_ISOLATION
/* The machine has one node, and its scheduler needs no tick on behalf of a CPU that has none. */
#define sched_numa_find_closest(cpus, cpu) nr_cpu_ids
#define sched_tick_offload_init()

#include <kernel/sched/isolation.c>
#endif

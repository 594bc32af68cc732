/* The life of a task_struct. Every task of the stage has one, whether its body is C or the stage's own. */
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/sched/signal.h>
#include <linux/sched/task.h>

struct sim_task {
	struct task_struct task;
	struct signal_struct signal;
	int (*function)(void *argument);
	void *argument;
	struct sim_task *next_dead;
	struct list_head unfreed;
	/* Whether the reference that it was born with has been dropped. */
	bool released;
};

#define TO_SIM_TASK(t) container_of(t, struct sim_task, task)

/* CPU 0's idle task, and the head of the list of tasks. */
struct task_struct init_task = { .tasks = LIST_HEAD_INIT(init_task.tasks) };
static struct signal_struct init_signal;

/* CONFIG_PROVE_RCU_LIST asks whether this is held. Nothing takes it, as the list changes in indivisible steps. */
DEFINE_RWLOCK(tasklist_lock);

/* Tasks that have left their CPU for good, and have yet to be handed to RCU. */
static struct sim_task *dead_tasks;

static LIST_HEAD(unfreed_tasks);

static void record_priority(struct task_struct *task, int real_time);

static void init_rcu_fields(struct task_struct *task)
{
#ifdef CONFIG_PREEMPT_RCU
	INIT_LIST_HEAD(&task->rcu_node_entry);
#endif
#ifdef CONFIG_TASKS_RCU
	INIT_LIST_HEAD(&task->rcu_tasks_holdout_list);
	task->rcu_tasks_idle_cpu = -1;
#ifdef SIM_HAS_TASKS_EXIT_LIST
	INIT_LIST_HEAD(&task->rcu_tasks_exit_list);
#endif
#endif
#ifdef CONFIG_TASKS_TRACE_RCU
	INIT_LIST_HEAD(&task->trc_holdout_list);
	INIT_LIST_HEAD(&task->trc_blkd_node);
#endif
}

/* Each task is a process of one thread. Idle tasks are not listed. */
static void enlist(struct task_struct *task, struct signal_struct *signal)
{
	task->signal = signal;
	task->group_leader = task;
	INIT_LIST_HEAD(&signal->thread_head);
	list_add(&task->thread_node, &signal->thread_head);
#ifdef SIM_HAS_THREAD_GROUP
	INIT_LIST_HEAD(&task->thread_group);
#endif
	if (task->pid)
		list_add_tail(&task->tasks, &init_task.tasks);
}

/* Indivisible. Returns NULL if memory has run out. */
struct task_struct *SIM_ENTRY(sim_task_new)(int pid, int cpu, void *stack, int real_time)
{
	struct sim_task *made = NULL;
	struct task_struct *task = &init_task;

	if (pid || cpu) {
		made = sim_alloc("task_struct", sizeof(*made), true, false);
		if (!made)
			return NULL;
		task = &made->task;
		list_add(&made->unfreed, &unfreed_tasks);
	}
	task->pid = pid;
	task->flags = PF_KTHREAD | (pid ? 0 : PF_IDLE);
	task->stack = stack;
	task->thread_info.cpu = cpu;
	task->on_rq = !pid;
#ifdef CONFIG_SMP
	task->on_cpu = !pid;
#endif
#ifdef CONFIG_TRACE_IRQFLAGS
	task->softirqs_enabled = 1;
#endif
	task->static_prio = DEFAULT_PRIO;
	record_priority(task, real_time);
	task->cpus_ptr = &task->cpus_mask;
	cpumask_setall(&task->cpus_mask);
	task->nr_cpus_allowed = NR_CPUS;
	refcount_set(&task->usage, 1);
	raw_spin_lock_init(&task->pi_lock);
	lockdep_init_task(task);
	init_rcu_fields(task);
	enlist(task, made ? &made->signal : &init_signal);
	return task;
}

char *SIM_ENTRY(sim_task_comm)(struct task_struct *task)
{
	return task->comm;
}

void __set_task_comm(struct task_struct *task, const char *name, bool exec)
{
	snprintf(task->comm, sizeof(task->comm), "%s", name);
	sim_task_rename(task, name);
}

/* No kthread is ever sent a signal. */
void ignore_signals(struct task_struct *task)
{
}

static struct task_struct *start_thread(int (*function)(void *), void *argument, const char *name)
{
	struct task_struct *task = sim_task_create(name);

	if (!set_kthread_struct(task))
		panic("no memory for the thread %s", name);
	TO_SIM_TASK(task)->function = function;
	TO_SIM_TASK(task)->argument = argument;
	WRITE_ONCE(task->__state, TASK_UNINTERRUPTIBLE);
	return task;
}

#ifdef SIM_HAS_NAMED_KERNEL_THREAD
pid_t kernel_thread(int (*function)(void *), void *argument, const char *name, unsigned long flags)
{
#else
pid_t kernel_thread(int (*function)(void *), void *argument, unsigned long flags)
{
	const char *name = "kthread";
#endif
	struct task_struct *task = start_thread(function, argument, name);
	pid_t pid = task->pid;

	wake_up_process(task);
	return pid;
}

void SIM_ENTRY(sim_task_main)(void)
{
	struct sim_task *self = TO_SIM_TASK(current);

	do_exit(self->function(self->argument));
}

/* The stage then calls the two hooks below, as it does for its own tasks. */
void do_exit(long status)
{
	sim_task_exit();
}

static void unlist(struct task_struct *task)
{
	SIM_INDIVISIBLE;

	list_del_rcu(&task->tasks);
	list_del_rcu(&task->thread_node);
}

void SIM_ENTRY(sim_exit_begins)(void)
{
	current->flags |= PF_EXITING;
	if (current->vfork_done)
		complete(current->vfork_done);
	exit_tasks_rcu_start();
	unlist(current);
}

static struct sim_task *take_dead_task(void)
{
	SIM_INDIVISIBLE;
	struct sim_task *dead = dead_tasks;

	if (dead)
		dead_tasks = dead->next_dead;
	return dead;
}

static void put_dead_task(struct rcu_head *head)
{
	struct task_struct *task = container_of(head, struct task_struct, rcu);

	WRITE_ONCE(TO_SIM_TASK(task)->released, true);
	put_task_struct(task);
}

/* A task_struct lasts for a grace period after its last context switch. The next task to exit sees to that. */
void SIM_ENTRY(sim_exit_ends)(void)
{
	for (struct sim_task *dead = take_dead_task(); dead; dead = take_dead_task())
		call_rcu(&dead->task.rcu, put_dead_task);
	debug_check_no_locks_held();
	preempt_disable();
	exit_rcu();
	exit_tasks_rcu_finish();
	preempt_enable();
}

/* Indivisible, after the last context switch. */
void SIM_ENTRY(sim_task_died)(struct task_struct *task)
{
	sim_publish(&task->__state, TASK_DEAD);
	TO_SIM_TASK(task)->next_dead = dead_tasks;
	dead_tasks = TO_SIM_TASK(task);
}

static struct task_struct *find_held_task(void)
{
	SIM_INDIVISIBLE;
	struct sim_task *each;

	/* Those who start a kthread may keep a reference to it for good. */
	list_for_each_entry(each, &unfreed_tasks, unfreed) {
		if (!each->function && refcount_read(&each->task.usage) > !each->released)
			return &each->task;
	}
	return NULL;
}

/* When all is quiet, nothing has a reason to hold on to one of the test's tasks. */
void SIM_ENTRY(sim_check_task_references)(void)
{
	for (int left = 100; left && find_held_task(); left--) {
		msleep(20);
		WARN_ONCE(left == 1, "a reference to a task has been leaked\n");
	}
}

static void note_freed(struct sim_task *task)
{
	SIM_INDIVISIBLE;

	list_del(&task->unfreed);
}

void __put_task_struct(struct task_struct *task)
{
	WARN_ONCE(READ_ONCE(task->__state) != TASK_DEAD, "the last reference to a live task was dropped\n");
	free_kthread_struct(task);
	note_freed(TO_SIM_TASK(task));
	sim_task_forget(task);
	kfree(TO_SIM_TASK(task));
}

void __put_task_struct_rcu_cb(struct rcu_head *head)
{
	__put_task_struct(container_of(head, struct task_struct, rcu));
}

struct task_struct *idle_task(int cpu)
{
	return sim_idle_task(cpu);
}

struct task_struct *cpu_curr_snapshot(int cpu)
{
	struct task_struct *task;

	smp_mb();
	task = sim_running_task(cpu);
	smp_mb();
	return task;
}

int task_curr(const struct task_struct *task)
{
	return sim_task_is_running((struct task_struct *)task);
}

static int call_indivisibly(struct task_struct *task, task_call_f function, void *argument)
{
	SIM_INDIVISIBLE;

	return function(task, argument);
}

/* The scheduler's locks would hold the task's state still, and order the call against its switches. */
int task_call_func(struct task_struct *task, task_call_f function, void *argument)
{
	unsigned long flags;
	int result;

	local_irq_save(flags);
	smp_mb();
	result = call_indivisibly(task, function, argument);
	smp_mb();
	local_irq_restore(flags);
	return result;
}

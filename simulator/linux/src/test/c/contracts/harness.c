/* What the tests share: threads, and a handler that tells where it ran. */
void SIM_ENTRY(move_to)(int cpu)
{
	EXPECT(!set_cpus_allowed_ptr(current, cpumask_of(cpu)));
}

static DECLARE_COMPLETION(thread_done);

static void call(void *function)
{
	((void (*)(void))function)();
}

static int run_thread(void *body)
{
	call(body);
	complete(&thread_done);
	return 0;
}

/* The task_struct is never freed. */
static struct task_struct *start_on(int cpu, void (*body)(void))
{
	struct task_struct *task = get_task_struct(kthread_create(run_thread, body, "helper/%d", cpu));

	EXPECT(!set_cpus_allowed_ptr(task, cpumask_of(cpu)));
	wake_up_process(task);
	return task;
}

/* Waits for one more of those bodies to return. */
static void join(void)
{
	wait_for_completion(&thread_done);
}

static int set_fifo(struct task_struct *task, int priority)
{
	return sched_setscheduler_nocheck(task, SCHED_FIFO, &(struct sched_param){ priority });
}

static bool is_asleep(struct task_struct *task)
{
	return !smp_load_acquire(&task->on_rq);
}

/* The context of the latest note_run(). */
static struct {
	struct task_struct *task;
	int cpu;
	bool irqs_off, in_hardirq, in_softirq, watched;
	unsigned long jiffies;
	ktime_t time;
} last;

static atomic_t run_count;

static void note_run(void)
{
	last.task = current;
	last.cpu = raw_smp_processor_id();
	last.irqs_off = irqs_disabled();
	last.in_hardirq = in_hardirq();
	last.in_softirq = in_serving_softirq();
	last.watched = rcu_is_watching();
	last.jiffies = jiffies;
	last.time = ktime_get();
	atomic_inc_return(&run_count);
}

/* An update, as a load could be stale. */
static int latest(atomic_t *counter)
{
	return atomic_add_return(0, counter);
}

static int runs(void)
{
	return latest(&run_count);
}

static atomic_t slow_starts;

/* A run that is long enough for another CPU to act during it. It never runs beside itself. */
static void run_slowly(void)
{
	EXPECT(atomic_inc_return(&slow_starts) == runs() + 1);
	mdelay(20);
	note_run();
}

static void await_slow_start(void)
{
	SPIN_UNTIL(latest(&slow_starts));
}

static atomic_t spinners, spinning_ends;

static void spin(void)
{
	atomic_inc_return(&spinners);
	SPIN_UNTIL(latest(&spinning_ends));
}

/* Gives a CPU a task that stays in the kernel, and never offers the CPU, until stop_spinning(). */
static struct task_struct *start_spinning(int cpu)
{
	struct task_struct *task = start_on(cpu, spin);

	AWAIT(latest(&spinners));
	return task;
}

static void stop_spinning(void)
{
	atomic_inc_return(&spinning_ends);
	join();
}

/* Sleeps once, whatever wakes it. */
static void sleep_once(void)
{
	set_current_state(TASK_UNINTERRUPTIBLE);
	atomic_inc_return(&slow_starts);
	schedule();
	note_run();
}

static struct task_struct *start_sleeper(int cpu)
{
	int before = latest(&slow_starts);
	struct task_struct *task = start_on(cpu, sleep_once);

	AWAIT(latest(&slow_starts) > before && is_asleep(task));
	return task;
}

/* printk(), warnings and dumps. */
#include <linux/console.h>
#include <linux/kallsyms.h>
#include <linux/mm.h>
#include <linux/panic_notifier.h>
#include <linux/sched/debug.h>
#include <linux/stacktrace.h>

#define WITH_ARGUMENTS(last, call)         \
	do {                               \
		va_list arguments;         \
		va_start(arguments, last); \
		call;                      \
		va_end(arguments);         \
	} while (0)

int oops_in_progress;

int _printk(const char *format, ...)
{
	WITH_ARGUMENTS(format, sim_printk(format, arguments));
	return 0;
}

int _printk_deferred(const char *format, ...) __alias(_printk);

/* Nothing is held back: the stage bounds the console itself. */
int __printk_ratelimit(const char *function)
{
	return 1;
}

void warn_slowpath_fmt(const char *file, const int line, unsigned int taint, const char *format, ...)
{
	WITH_ARGUMENTS(format, sim_warn(file, line, format ?: "", arguments));
}

void panic(const char *format, ...)
{
	WITH_ARGUMENTS(format, sim_panic(format, arguments));
}

void dump_stack(void)
{
	sim_dump_stack();
}

void sched_show_task(struct task_struct *task)
{
	sim_show_task(task);
}

void dump_cpu_task(int cpu)
{
	sim_show_cpu(cpu);
}

#ifdef CONFIG_STACKTRACE
unsigned int stack_trace_save(unsigned long *places, unsigned int most, unsigned int skip)
{
	return sim_save_stack(places, most, skip + 1);
}

void stack_trace_print(const unsigned long *places, unsigned int count, int indent)
{
	for (unsigned int i = 0; i < count; i++)
		printk("%*c%pS\n", indent + 1, ' ', (void *)places[i]);
}
#endif

#ifdef CONFIG_KALLSYMS
const char *kallsyms_lookup(unsigned long address, unsigned long *size, unsigned long *offset, char **module,
			    char *name)
{
	snprintf(name, KSYM_NAME_LEN, "%ps", (void *)address);
	return name;
}
#endif

bool kmem_dump_obj(void *object)
{
	size_t bytes = sim_size(object);

	if (bytes)
		pr_cont(" slab object of %zu bytes\n", bytes);
	return bytes;
}

void mem_dump_obj(void *object)
{
	if (!kmem_dump_obj(object))
		pr_cont(" %pS\n", object);
}

/* The rest have nothing to do. A panic ends the run before any notifier could be called. */
ATOMIC_NOTIFIER_HEAD(panic_notifier_list);

int atomic_notifier_chain_register(struct atomic_notifier_head *chain, struct notifier_block *notifier)
{
	if (chain != &panic_notifier_list)
		sim_unsupported("a notifier chain other than the panic's");
	return 0;
}

/* No taint is kept, as the warning that goes with each is what fails the run. */
void add_taint(unsigned int flag, enum lockdep_ok lockdep_ok)
{
}

const char *print_tainted(void)
{
	return "Not tainted";
}

/* The console shows every level at once, and takes no lock. */
#define SIM_CONSOLE_CONTROL(name) \
	void name(void)           \
	{                         \
	}
SIM_CONSOLE_CONTROL(console_verbose)
SIM_CONSOLE_CONTROL(nbcon_cpu_emergency_enter)
SIM_CONSOLE_CONTROL(nbcon_cpu_emergency_exit)
SIM_CONSOLE_CONTROL(__printk_deferred_enter)
SIM_CONSOLE_CONTROL(__printk_deferred_exit)

#ifdef CONFIG_TRACING
/* There is no trace buffer: "kvm-sim replay" gives the events before a failure. */
void ftrace_dump(enum ftrace_dump_mode mode)
{
}

void tracing_off(void)
{
}
#endif

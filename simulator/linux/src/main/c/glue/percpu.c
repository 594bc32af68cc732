/* Per-CPU data. Each CPU's area starts with its copy of the static variables, and the rest is for alloc_percpu(). */
#include <linux/percpu.h>

#ifdef CONFIG_SMP
#define STATIC_PERCPU_BYTES ((unsigned long)(__stop_percpu - __start_percpu))

static unsigned long dynamic_percpu_bytes;

static void __percpu *allocate_percpu(size_t bytes, size_t align)
{
	SIM_INDIVISIBLE;
	unsigned long offset = ALIGN(STATIC_PERCPU_BYTES + dynamic_percpu_bytes, max_t(size_t, align, sizeof(long)));

	if (offset + bytes > SIM_PERCPU_STRIDE)
		return NULL;
	dynamic_percpu_bytes = offset + bytes - STATIC_PERCPU_BYTES;
	return __start_percpu + offset;
}

/* The space is not used again: a run sets up few objects, and each then starts as zeros. */
void free_percpu(void __percpu *object)
{
}

bool __is_kernel_percpu_address(unsigned long address, unsigned long *on_first_cpu)
{
	unsigned long offset = (address - SIM_PERCPU_BASE) % SIM_PERCPU_STRIDE;

	if (address - SIM_PERCPU_BASE >= nr_cpu_ids * SIM_PERCPU_STRIDE || offset >= STATIC_PERCPU_BYTES)
		return false;
	if (on_first_cpu)
		*on_first_cpu = SIM_PERCPU_BASE + offset;
	return true;
}
#else
static void __percpu *allocate_percpu(size_t bytes, size_t align)
{
	return kzalloc(max(bytes, align), GFP_NOWAIT);
}

void free_percpu(void __percpu *object)
{
	kfree(object);
}

/* With one CPU they are ordinary variables. */
bool __is_kernel_percpu_address(unsigned long address, unsigned long *on_first_cpu)
{
	return false;
}
#endif

bool is_kernel_percpu_address(unsigned long address)
{
	return __is_kernel_percpu_address(address, NULL);
}

#ifdef SIM_HAS_ALLOC_PROFILING
void __percpu *pcpu_alloc_noprof(size_t bytes, size_t align, bool reserved, gfp_t flags)
#else
void __percpu *__alloc_percpu(size_t bytes, size_t align)
#endif
{
	return allocate_percpu(bytes, align);
}

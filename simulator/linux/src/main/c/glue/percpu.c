/* Per-CPU data. Each CPU's area starts with its copy of the static variables, and the rest is for alloc_percpu(). */
#include <linux/percpu.h>

#ifdef CONFIG_SMP
#define STATIC_PERCPU_BYTES ((unsigned long)(__stop_percpu - __start_percpu))

/* A part of each CPU's area. Once freed it can serve another allocation of the same size. */
struct percpu_extent {
	struct list_head list;
	unsigned long offset;
	size_t bytes;
	bool free;
};

static LIST_HEAD(percpu_extents);
static unsigned long dynamic_percpu_bytes;

static void __percpu *reuse_percpu(size_t bytes, size_t align)
{
	SIM_INDIVISIBLE;
	struct percpu_extent *extent;

	list_for_each_entry(extent, &percpu_extents, list) {
		if (extent->free && extent->bytes == bytes && IS_ALIGNED(extent->offset, align)) {
			extent->free = false;
			return __start_percpu + extent->offset;
		}
	}
	return NULL;
}

/* Space that was never used starts as zeros. */
static void __percpu *extend_percpu(size_t bytes, size_t align)
{
	SIM_INDIVISIBLE;
	unsigned long offset = ALIGN(STATIC_PERCPU_BYTES + dynamic_percpu_bytes, align);
	struct percpu_extent *extent;

	if (size_add(offset, bytes) > SIM_PERCPU_STRIDE)
		return NULL;
	extent = sim_alloc("percpu_extent", sizeof(*extent), true, false);
	if (!extent)
		return NULL;
	extent->offset = offset;
	extent->bytes = bytes;
	list_add(&extent->list, &percpu_extents);
	dynamic_percpu_bytes = offset + bytes - STATIC_PERCPU_BYTES;
	return __start_percpu + offset;
}

static void __percpu *allocate_percpu(size_t bytes, size_t align)
{
	void __percpu *object;
	int cpu;

	align = max_t(size_t, align, sizeof(long));
	object = reuse_percpu(bytes, align);
	if (!object)
		return extend_percpu(bytes, align);
	smp_mb(); /* The zeros come after all that its last owner did. Pairs with free_percpu(). */
	for_each_possible_cpu(cpu)
		memset(per_cpu_ptr(object, cpu), 0, bytes);
	return object;
}

static void release_percpu(void __percpu *object)
{
	SIM_INDIVISIBLE;
	struct percpu_extent *extent;

	list_for_each_entry(extent, &percpu_extents, list)
		if (__start_percpu + extent->offset == object)
			extent->free = true;
}

void free_percpu(void __percpu *object)
{
	if (!object)
		return;
	smp_mb();
	release_percpu(object);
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

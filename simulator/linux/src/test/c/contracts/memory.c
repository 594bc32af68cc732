/* The allocator, shrinkers and per-CPU memory. */
CONTRACT(kmalloc_aligns_a_power_of_two_and_kzalloc_clears_it)
{
	for (size_t bytes = 8; bytes <= PAGE_SIZE; bytes *= 2) {
		char *first = kzalloc(bytes, GFP_KERNEL), *second = kmalloc(bytes, GFP_ATOMIC);

		memset(second, 1, bytes);
		EXPECT(IS_ALIGNED((unsigned long)first, bytes) && !memchr_inv(first, 0, bytes));
		kfree(first);
		kvfree(second);
	}
	EXPECT(IS_ALIGNED(__get_free_page(GFP_KERNEL), PAGE_SIZE));
}

CONTRACT(kmalloc_of_nothing_can_be_freed_and_of_too_much_fails)
{
	volatile size_t too_much = SIZE_MAX / 2;

	EXPECT(kmalloc(0, GFP_KERNEL) == ZERO_SIZE_PTR);
	kfree(ZERO_SIZE_PTR);
	kfree(NULL);
	EXPECT(!kmalloc(too_much, GFP_KERNEL | __GFP_NOWARN) && !kcalloc(too_much, 4, GFP_KERNEL));
}

CONTRACT(kfree_twice_is_reported)
{
	void *volatile object = kmalloc(32, GFP_KERNEL);

	kfree(object);
	kfree(object);
	EXPECT(reported("BUG: Free of a freed kmalloc"));
}

static void construct(void *object)
{
	*(int *)object = 7;
}

CONTRACT(kmem_cache_gives_objects_that_are_constructed)
{
	struct kmem_cache *cache = kmem_cache_create("sevens", 24, 0, 0, construct);
	int *object = kmem_cache_alloc(cache, GFP_KERNEL);

	EXPECT(*object == 7);
	kmem_cache_free(cache, object);
	EXPECT(!sim_size(object));
	kmem_cache_destroy(cache);
}

static unsigned long cached_objects;

static unsigned long count_cached(struct shrinker *shrinker, struct shrink_control *control)
{
	return cached_objects ?: SHRINK_EMPTY;
}

static unsigned long scan_cached(struct shrinker *shrinker, struct shrink_control *control)
{
	might_sleep();
	EXPECT(control->nr_to_scan && control->nr_to_scan <= cached_objects);
	cached_objects -= control->nr_to_scan;
	note_run();
	return control->nr_to_scan;
}

static void register_cache(void)
{
#ifdef SIM_HAS_SHRINKER_ALLOC
	struct shrinker *shrinker = shrinker_alloc(0, "cache");

	shrinker->count_objects = count_cached;
	shrinker->scan_objects = scan_cached;
	shrinker_register(shrinker);
#else
	static struct shrinker shrinker = { .count_objects = count_cached, .scan_objects = scan_cached };

	EXPECT(!register_shrinker(&shrinker, "cache"));
#endif
}

CONTRACT(shrinker_is_scanned_only_when_it_has_something)
{
	register_cache();
	ask(SHRINK, 0);
	EXPECT(!runs());
	cached_objects = 5;
	ask(SHRINK, 0);
	EXPECT(runs() && !cached_objects);
}

CONTRACT(shrinker_is_called_when_atomic_allocations_use_memory_up)
{
	register_cache();
	cached_objects = 5;
	for (int megabytes = 0; kmalloc(SZ_1M, GFP_NOWAIT | __GFP_NOWARN); megabytes++)
		EXPECT(megabytes < 16);
	AWAIT(runs());
}

static DEFINE_PER_CPU(int, each_cpus_number) = 3;

static void add_to_this_cpus_number(void)
{
	this_cpu_add(each_cpus_number, 10);
}

CONTRACT(percpu_variable_has_a_copy_for_each_cpu)
{
	smp_call_function_single(2, call, add_to_this_cpus_number, 1);
	EXPECT(per_cpu(each_cpus_number, 2) == 13 && per_cpu(each_cpus_number, 1) == 3);
	EXPECT(this_cpu_read(each_cpus_number) == 3);
	EXPECT(is_kernel_percpu_address((unsigned long)per_cpu_ptr(&each_cpus_number, 3)));
	EXPECT(!is_kernel_percpu_address((unsigned long)&last));
}

CONTRACT(percpu_allocation_is_cleared_aligned_and_apart)
{
	char __percpu *small = alloc_percpu(char);
	long __percpu *aligned = __alloc_percpu(64, 64);
	int cpu;

	for_each_possible_cpu(cpu) {
		*per_cpu_ptr(small, cpu) = 1;
		EXPECT(IS_ALIGNED((unsigned long)per_cpu_ptr(aligned, cpu), 64) && !*per_cpu_ptr(aligned, cpu));
		*per_cpu_ptr(aligned, cpu) = -1;
	}
	EXPECT(!is_kernel_percpu_address((unsigned long)per_cpu_ptr(aligned, 1)));
	EXPECT(!__alloc_percpu(SIZE_MAX - 8, 4));
}

CONTRACT(percpu_space_that_is_freed_is_used_again_and_cleared)
{
	for (int i = 0; i < 40; i++) {
		long __percpu *object = __alloc_percpu(SZ_8K, 4);

		EXPECT(object && !*per_cpu_ptr(object, 1));
		if (object)
			*per_cpu_ptr(object, 1) = 1;
		free_percpu(object);
	}
}

CONTRACT(bulk_free_frees_each_object_and_only_a_live_one_can_be_dumped)
{
	void *objects[] = { kmalloc(8, GFP_KERNEL), NULL, kmalloc(100, GFP_KERNEL) };
	void *kept = kmalloc(8, GFP_KERNEL);

	EXPECT(kmem_dump_obj(objects[0]) && kmem_dump_obj(objects[2]) && !kmem_dump_obj(&last));
	kfree_bulk(ARRAY_SIZE(objects), objects);
	EXPECT(!kmem_dump_obj(objects[0]) && !kmem_dump_obj(objects[2]) && kmem_dump_obj(kept));
}

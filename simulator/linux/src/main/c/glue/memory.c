/* kmalloc() and its kin, on the stage's one heap, and the shrinkers that it calls when memory is short. */
#include <linux/debugobjects.h>
#include <linux/memblock.h>
#include <linux/shrinker.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#ifdef SIM_HAS_ALLOC_PROFILING
#define ALLOCATOR(name, older_name) name##_noprof
#else
#define ALLOCATOR(name, older_name) older_name
#endif

struct kmem_cache {
	const char *name;
	size_t bytes;
	void (*constructor)(void *object);
};

/* kmalloc() of a constant size passes one of these along with the size, which is all that is needed. */
typeof(kmalloc_caches) kmalloc_caches;

static void *allocate(const char *name, size_t bytes, gfp_t flags)
{
	might_sleep_if(gfpflags_allow_blocking(flags));
	if (!bytes)
		return ZERO_SIZE_PTR;
	return sim_alloc(name, bytes, flags & __GFP_ZERO, gfpflags_allow_blocking(flags) && !(flags & __GFP_NORETRY));
}

#define KMALLOC(name, older_name, ...)                    \
	void *ALLOCATOR(name, older_name)(__VA_ARGS__)    \
	{                                                 \
		return allocate("kmalloc", bytes, flags); \
	}

KMALLOC(__kmalloc, __kmalloc, size_t bytes, gfp_t flags)
KMALLOC(__kmalloc_node, __kmalloc_node, size_t bytes, gfp_t flags, int node)
KMALLOC(__kmalloc_large, kmalloc_large, size_t bytes, gfp_t flags)
KMALLOC(__kmalloc_large_node, kmalloc_large_node, size_t bytes, gfp_t flags, int node)
KMALLOC(__kmalloc_cache, kmalloc_trace, struct kmem_cache *cache, gfp_t flags, size_t bytes)
KMALLOC(__kmalloc_cache_node, kmalloc_node_trace, struct kmem_cache *cache, gfp_t flags, int node, size_t bytes)

void kfree(const void *object)
{
	if (ZERO_OR_NULL_PTR(object))
		return;
	debug_check_no_locks_freed(object, sim_size(object));
	debug_check_no_obj_freed(object, sim_size(object));
	sim_free(object);
}

void kvfree(const void *object) __alias(kfree);
void vfree(const void *object) __alias(kfree);

/* As in Linux, not while the command line is parsed. */
bool slab_is_available(void)
{
	return !early_boot_irqs_disabled;
}

unsigned long ALLOCATOR(get_free_pages, __get_free_pages)(gfp_t flags, unsigned int order)
{
	return (unsigned long)allocate("page", PAGE_SIZE << order, flags);
}

void free_pages(unsigned long address, unsigned int order)
{
	kfree((void *)address);
}

void *memblock_alloc_try_nid(phys_addr_t bytes, phys_addr_t align, phys_addr_t from, phys_addr_t to, int node)
{
	return allocate("memblock", max(bytes, align), __GFP_ZERO);
}

void memblock_free(void *object, size_t bytes)
{
	kfree(object);
}

static struct kmem_cache *create_cache(const char *name, size_t bytes, void (*constructor)(void *))
{
	struct kmem_cache *cache = kmalloc(sizeof(*cache), GFP_NOWAIT);

	if (cache)
		*cache = (struct kmem_cache){ name, bytes, constructor };
	return cache;
}

#ifdef SIM_HAS_CACHE_ARGS
struct kmem_cache *__kmem_cache_create_args(const char *name, unsigned int bytes, struct kmem_cache_args *arguments,
					    slab_flags_t flags)
{
	void (*constructor)(void *) = arguments->ctor;
#else
struct kmem_cache *kmem_cache_create(const char *name, unsigned int bytes, unsigned int align, slab_flags_t flags,
				     void (*constructor)(void *))
{
#endif
	if (flags & SLAB_TYPESAFE_BY_RCU)
		sim_unsupported("SLAB_TYPESAFE_BY_RCU");
	return create_cache(name, bytes, constructor);
}

void kmem_cache_destroy(struct kmem_cache *cache)
{
	kfree(cache);
}

void *ALLOCATOR(kmem_cache_alloc, kmem_cache_alloc)(struct kmem_cache *cache, gfp_t flags)
{
	void *object = allocate(cache->name, cache->bytes, flags);

	if (object && cache->constructor)
		cache->constructor(object);
	return object;
}

/* The checkers free their own records this way, so it must not call them. */
void kmem_cache_free(struct kmem_cache *cache, void *object)
{
	sim_free(object);
}

void kmem_cache_free_bulk(struct kmem_cache *cache, size_t count, void **objects)
{
	for (size_t i = 0; i < count; i++)
		kfree(objects[i]);
}

static LIST_HEAD(shrinkers);

static void add_shrinker(struct shrinker *shrinker)
{
	SIM_INDIVISIBLE;

	list_add_tail(&shrinker->list, &shrinkers);
}

#ifdef SIM_HAS_SHRINKER_ALLOC
struct shrinker *shrinker_alloc(unsigned int flags, const char *format, ...)
{
	return kzalloc(sizeof(struct shrinker), GFP_NOWAIT);
}

void shrinker_register(struct shrinker *shrinker)
{
	add_shrinker(shrinker);
}
#else
int register_shrinker(struct shrinker *shrinker, const char *format, ...)
{
	add_shrinker(shrinker);
	return 0;
}
#endif

/* On a task that may sleep: asks each shrinker for all that it has. */
void SIM_ENTRY(sim_shrink)(void)
{
	struct shrinker *shrinker;

	list_for_each_entry(shrinker, &shrinkers, list) {
		struct shrink_control control = { .gfp_mask = GFP_KERNEL };
		unsigned long count = shrinker->count_objects(shrinker, &control);

		control.nr_to_scan = count;
		if (count && count != SHRINK_EMPTY)
			shrinker->scan_objects(shrinker, &control);
	}
}

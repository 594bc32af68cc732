/* What the kernel's annotations tell the stage's race detector, which sees every access without being told. */
#ifdef CONFIG_KCSAN
#include <linux/kcsan-checks.h>

void sim_races_ignore(int change);
void sim_races_mark(int change);
void sim_races_mark_flat(bool marks);
void sim_races_mark_next(int accesses);
void sim_races_mask(unsigned long bits);
void sim_assert_exclusive(const volatile void *address, size_t bytes, bool of_readers_too, void *scope);
void sim_end_assertion(void *scope);

void __kcsan_check_access(const volatile void *address, size_t bytes, int type)
{
	if (type & KCSAN_ACCESS_ASSERT)
		sim_assert_exclusive(address, bytes, type & KCSAN_ACCESS_WRITE, NULL);
}

struct kcsan_scoped_access *kcsan_begin_scoped_access(const volatile void *address, size_t bytes, int type,
						      struct kcsan_scoped_access *scope)
{
	if (!(type & KCSAN_ACCESS_ASSERT))
		sim_unsupported("a scoped access that is no assertion");
	sim_assert_exclusive(address, bytes, type & KCSAN_ACCESS_WRITE, scope);
	return scope;
}

void kcsan_end_scoped_access(struct kcsan_scoped_access *scope)
{
	sim_end_assertion(scope);
}

void kcsan_set_access_mask(unsigned long bits)
{
	sim_races_mask(bits);
}

void kcsan_disable_current(void)
{
	sim_races_ignore(1);
}

void kcsan_enable_current(void)
{
	sim_races_ignore(-1);
}

void kcsan_enable_current_nowarn(void) __alias(kcsan_enable_current);

void kcsan_nestable_atomic_begin(void)
{
	sim_races_mark(1);
}

void kcsan_nestable_atomic_end(void)
{
	sim_races_mark(-1);
}

/* Unlike the nestable kind, an end may come with no beginning, as when a seqlock's reader checks twice. */
void kcsan_flat_atomic_begin(void)
{
	sim_races_mark_flat(true);
}

void kcsan_flat_atomic_end(void)
{
	sim_races_mark_flat(false);
}

void kcsan_atomic_next(int accesses)
{
	sim_races_mark_next(accesses);
}
#endif

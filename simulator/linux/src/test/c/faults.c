/* Bad C, for FaultsTest. A comment with an entry's name marks the line that its report must give. */
#include "stage.h"
#include <linux/slab.h>
#include <linux/string.h>

#define FAULT(name) void SIM_ENTRY(name)(void)

static volatile long zero, sink;
static const long constants[] = { 1, 2 };

void no_such_function(void);

FAULT(null_pointer)
{
	sink = ((long *)zero)[2]; /* null_pointer */
}

FAULT(wild_pointer)
{
	WRITE_ONCE(*(long *)(zero + 0xdead0000), 1); /* wild_pointer */
}

FAULT(null_function)
{
	((void (*)(void))zero)(); /* null_function */
}

FAULT(wild_function)
{
	((void (*)(void))(zero + 0xdead0000))(); /* wild_function */
}

FAULT(store_to_constant)
{
	*(long *)(zero + (long)constants) = 3; /* store_to_constant */
}

FAULT(store_to_constant_once_read)
{
	long *constant = (long *)(zero + (long)constants);

	WRITE_ONCE(*constant, READ_ONCE(*constant) + 1); /* store_to_constant_once_read */
}

FAULT(exchange_of_constant_once_read)
{
	long *constant = (long *)(zero + (long)constants);

	sink = xchg(constant, READ_ONCE(*constant) + 1); /* exchange_of_constant_once_read */
}

FAULT(use_after_free)
{
	long *object = kzalloc(sizeof(*object), GFP_KERNEL);

	kfree(object);
	sink = READ_ONCE(*object); /* use_after_free */
}

FAULT(double_free)
{
	long *object = kzalloc(sizeof(*object), GFP_KERNEL);

	kfree(object);
	kfree(object); /* double_free */
}

static noinline void fill_stack(void)
{ /* large_frames */
	volatile char frame[1000];

	frame[zero] = 0;
	if (!frame[0])
		fill_stack();
	sink = frame[0];
}

FAULT(large_frames)
{
	fill_stack();
}

static noinline long descend(long depth)
{
	return zero ? depth : descend(depth + 1) / depth; /* endless_recursion */
}

FAULT(endless_recursion)
{
	sink = descend(1);
}

#define FOUR(each, n) each(n##0) each(n##1) each(n##2) each(n##3)
#define SIXTEEN(each, n) FOUR(each, n##0) FOUR(each, n##1) FOUR(each, n##2) FOUR(each, n##3)
#define MANY(each, n) SIXTEEN(each, n##0) SIXTEEN(each, n##1) SIXTEEN(each, n##2) SIXTEEN(each, n##3)
#define DECLARE(n) long long v##n = zero;
#define KEEP(n) sink = v##n >> zero;

/* It has no frame in memory, but a large one on the host. */
static noinline void hoard(void)
{
	MANY(DECLARE, 1) MANY(DECLARE, 2) MANY(DECLARE, 3) MANY(DECLARE, 4); /* recursion_with_many_variables */
	if (!zero)
		hoard();
	MANY(KEEP, 1) MANY(KEEP, 2) MANY(KEEP, 3) MANY(KEEP, 4);
}

FAULT(recursion_with_many_variables)
{
	hoard();
}

/* It never goes deep, and has neither a loop nor an access. */
static noinline long branch_out(long depth)
{
	return depth < 2 ? depth + 1 : branch_out(depth - 1) / branch_out(depth - 2) | 1; /* exponential_recursion */
}

FAULT(exponential_recursion)
{
	sink = branch_out(zero + 100);
}

FAULT(bug)
{
	BUG(); /* bug */
}

static noinline void complain(void)
{
	WARN(!zero, "%s is %d\n", "answer", 42); /* warning */
}

FAULT(warning)
{
	complain(); /* warning's caller */
	sink = 1;
}

FAULT(division_by_zero)
{
	sink = 7 / zero; /* division_by_zero */
}

FAULT(empty_loop)
{
	for (;;) /* empty_loop */
		;
}

FAULT(loop_of_accesses)
{
	for (;;)				       /* loop_of_accesses */
		WRITE_ONCE(sink, READ_ONCE(sink) + 1); /* loop_of_accesses */
}

FAULT(loop_of_relaxing)
{
	while (!READ_ONCE(zero)) /* loop_of_relaxing */
		cpu_relax();	 /* loop_of_relaxing */
}

FAULT(loop_of_printing)
{
	for (;;)		    /* loop_of_printing */
		pr_info("again\n"); /* loop_of_printing */
}

FAULT(loop_of_warnings)
{
	for (;;)		/* loop_of_warnings */
		WARN_ON(!zero); /* loop_of_warnings */
}

FAULT(loop_of_yielding)
{
	for (;;)		/* loop_of_yielding */
		cond_resched(); /* loop_of_yielding */
}

FAULT(huge_memset)
{
	sink = (long)kmalloc(1 << 16, GFP_KERNEL);
	memset((void *)sink, 0, zero - 1); /* huge_memset */
}

FAULT(huge_memset_of_variables)
{
	memset((void *)&sink, 0, zero - 1);
}

FAULT(missing_function)
{
	no_such_function(); /* missing_function */
}

/* The machine's instructions. Each function here is an import of the image. */
#pragma once

enum { SIM_RELAXED, SIM_ACQUIRE, SIM_RELEASE, SIM_FULL };
enum { SIM_SWAP, SIM_ADD, SIM_AND, SIM_OR, SIM_XOR };
enum { SIM_MB, SIM_RMB, SIM_WMB };

/* Marked accesses of 1, 2 or 4 bytes. Those that read return what was there, zero-extended. */
unsigned long sim_load(const volatile void *address, int bytes, int order);
void sim_store(volatile void *address, int bytes, int order, unsigned long value);
unsigned long sim_update(volatile void *address, int bytes, int order, int operation, unsigned long operand);
unsigned long sim_cmpxchg(volatile void *address, int bytes, int order, unsigned long old, unsigned long value);
void sim_barrier(int kind);
void sim_order_lock(void);
void sim_relax(void);
void sim_delay(unsigned long long nanos);

int sim_cpu(void);
void *sim_current(void) __attribute__((const));
unsigned long sim_here(void);
unsigned long sim_return_address(void) __attribute__((const));

unsigned long sim_irqs_off(void);
unsigned long sim_irq_save(void);
void sim_irq_restore(unsigned long off);

int sim_preempt_count(void);
void sim_preempt_add(int count);
int sim_need_resched(void);
void sim_set_need_resched(void);

void sim_bug(const char *file, int line) __attribute__((noreturn));

/*
 * As on any 32-bit machine, a marked access of 8 bytes is two accesses. These name "x" once, as it is often a large
 * macro itself, and each copy of it slows the compiler.
 */
#define SIM_LOAD(x, order)                                                                                            \
	({                                                                                                            \
		__auto_type sim_from = &(x);                                                                          \
		union {                                                                                               \
			__unqual_scalar_typeof(*sim_from) value;                                                      \
			unsigned long words[2];                                                                       \
		} sim_loaded = { .words = { sim_load(sim_from, sizeof(*sim_from) > 4 ? 4 : sizeof(*sim_from), order), \
					    sizeof(*sim_from) > 4                                                     \
						    ? sim_load((const volatile char *)sim_from + 4, 4, order)         \
						    : 0 } };                                                          \
		sim_loaded.value;                                                                                     \
	})

#define SIM_STORE(x, val, order)                                                                     \
	do {                                                                                         \
		__auto_type sim_to = &(x);                                                           \
		union {                                                                              \
			typeof(((void)0, *sim_to)) value;                                            \
			unsigned long words[2];                                                      \
		} sim_stored = { .words = { 0, 0 } };                                                \
		sim_stored.value = (val);                                                            \
		sim_store((volatile char *)sim_to, sizeof(*sim_to) > 4 ? 4 : sizeof(*sim_to), order, \
			  sim_stored.words[0]);                                                      \
		if (sizeof(*sim_to) > 4)                                                             \
			sim_store((volatile char *)sim_to + 4, 4, order, sim_stored.words[1]);       \
	} while (0)

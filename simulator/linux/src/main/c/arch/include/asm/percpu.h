#pragma once

#ifdef CONFIG_SMP
/* The CPUs' copies are at fixed addresses, so finding one reads no memory. AddressMap.java has the same numbers. */
#define SIM_PERCPU_BASE 0x04000000UL
#define SIM_PERCPU_STRIDE 0x40000UL

extern char __start_percpu[], __stop_percpu[];

#define __per_cpu_offset __per_cpu_offset
#define per_cpu_offset(cpu) (SIM_PERCPU_BASE + (cpu) * SIM_PERCPU_STRIDE - (unsigned long)__start_percpu)
#define __my_cpu_offset per_cpu_offset(sim_cpu())

/* On real machines this is one instruction that no other CPU can see. The generic one is a READ_ONCE(). */
#define this_cpu_read_4(pcp) __this_cpu_generic_read_noirq(pcp)

/* These do what the generic ones do, in a tenth of the text. Each of lockdep's assertions expands them all twice. */
#define this_cpu_read_1(pcp)                                            \
	({                                                              \
		typeof(pcp) sim_read;                                   \
		preempt_disable_notrace();                              \
		sim_read = SIM_LOAD(*raw_cpu_ptr(&(pcp)), SIM_RELAXED); \
		preempt_enable_notrace();                               \
		sim_read;                                               \
	})
#define this_cpu_read_2(pcp) this_cpu_read_1(pcp)
#define this_cpu_read_8(pcp) __this_cpu_generic_read_noirq(pcp)
#endif

#include <asm-generic/percpu.h>

/* this_cpu_add() and its kin are assembly on x86 and arm64, so a marked load from another CPU is no data race. */
#ifdef CONFIG_KCSAN
#undef this_cpu_generic_to_op
#define this_cpu_generic_to_op(pcp, val, op)                 \
	do {                                                 \
		typeof(pcp) sim_operand = (val);             \
		unsigned long sim_was_off = sim_irq_save();  \
                                                             \
		kcsan_nestable_atomic_begin();               \
		raw_cpu_generic_to_op(pcp, sim_operand, op); \
		kcsan_nestable_atomic_end();                 \
		sim_irq_restore(sim_was_off);                \
	} while (0)
#endif

#ifdef CONFIG_SMP
/* One section whose name is an identifier, so that the linker marks its start and stop. */
#undef __PCPU_ATTRS
#define __PCPU_ATTRS(section_name) __attribute__((section("percpu")))
#endif

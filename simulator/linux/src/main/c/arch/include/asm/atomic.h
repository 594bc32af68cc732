/* Every ordering is spelt out, as the generic code would build the missing ones from full barriers. */
#pragma once

#include <linux/types.h>
#include <asm/cmpxchg.h>

#define SIM_FETCH(operation, i, v, order) ((int)sim_update(&(v)->counter, 4, SIM_##order, SIM_##operation, i))

#define arch_atomic_read(v) READ_ONCE((v)->counter)
#define arch_atomic_set(v, i) WRITE_ONCE((v)->counter, i)
#define arch_atomic_read_acquire(v) __smp_load_acquire(&(v)->counter)
#define arch_atomic_set_release(v, i) __smp_store_release(&(v)->counter, i)

#define arch_atomic_add(i, v) ((void)SIM_FETCH(ADD, i, v, RELAXED))
#define arch_atomic_fetch_add(i, v) SIM_FETCH(ADD, i, v, FULL)
#define arch_atomic_fetch_add_relaxed(i, v) SIM_FETCH(ADD, i, v, RELAXED)
#define arch_atomic_fetch_add_acquire(i, v) SIM_FETCH(ADD, i, v, ACQUIRE)
#define arch_atomic_fetch_add_release(i, v) SIM_FETCH(ADD, i, v, RELEASE)
#define arch_atomic_add_return(i, v) (arch_atomic_fetch_add(i, v) + (i))
#define arch_atomic_add_return_relaxed(i, v) (arch_atomic_fetch_add_relaxed(i, v) + (i))
#define arch_atomic_add_return_acquire(i, v) (arch_atomic_fetch_add_acquire(i, v) + (i))
#define arch_atomic_add_return_release(i, v) (arch_atomic_fetch_add_release(i, v) + (i))

#define arch_atomic_sub(i, v) ((void)SIM_FETCH(ADD, -(i), v, RELAXED))
#define arch_atomic_fetch_sub(i, v) SIM_FETCH(ADD, -(i), v, FULL)
#define arch_atomic_fetch_sub_relaxed(i, v) SIM_FETCH(ADD, -(i), v, RELAXED)
#define arch_atomic_fetch_sub_acquire(i, v) SIM_FETCH(ADD, -(i), v, ACQUIRE)
#define arch_atomic_fetch_sub_release(i, v) SIM_FETCH(ADD, -(i), v, RELEASE)
#define arch_atomic_sub_return(i, v) (arch_atomic_fetch_sub(i, v) - (i))
#define arch_atomic_sub_return_relaxed(i, v) (arch_atomic_fetch_sub_relaxed(i, v) - (i))
#define arch_atomic_sub_return_acquire(i, v) (arch_atomic_fetch_sub_acquire(i, v) - (i))
#define arch_atomic_sub_return_release(i, v) (arch_atomic_fetch_sub_release(i, v) - (i))

#define arch_atomic_and(i, v) ((void)SIM_FETCH(AND, i, v, RELAXED))
#define arch_atomic_fetch_and(i, v) SIM_FETCH(AND, i, v, FULL)
#define arch_atomic_fetch_and_relaxed(i, v) SIM_FETCH(AND, i, v, RELAXED)
#define arch_atomic_fetch_and_acquire(i, v) SIM_FETCH(AND, i, v, ACQUIRE)
#define arch_atomic_fetch_and_release(i, v) SIM_FETCH(AND, i, v, RELEASE)

#define arch_atomic_or(i, v) ((void)SIM_FETCH(OR, i, v, RELAXED))
#define arch_atomic_fetch_or(i, v) SIM_FETCH(OR, i, v, FULL)
#define arch_atomic_fetch_or_relaxed(i, v) SIM_FETCH(OR, i, v, RELAXED)
#define arch_atomic_fetch_or_acquire(i, v) SIM_FETCH(OR, i, v, ACQUIRE)
#define arch_atomic_fetch_or_release(i, v) SIM_FETCH(OR, i, v, RELEASE)

#define arch_atomic_xor(i, v) ((void)SIM_FETCH(XOR, i, v, RELAXED))
#define arch_atomic_fetch_xor(i, v) SIM_FETCH(XOR, i, v, FULL)
#define arch_atomic_fetch_xor_relaxed(i, v) SIM_FETCH(XOR, i, v, RELAXED)
#define arch_atomic_fetch_xor_acquire(i, v) SIM_FETCH(XOR, i, v, ACQUIRE)
#define arch_atomic_fetch_xor_release(i, v) SIM_FETCH(XOR, i, v, RELEASE)

#define arch_atomic_xchg(v, i) arch_xchg(&(v)->counter, i)
#define arch_atomic_xchg_relaxed(v, i) arch_xchg_relaxed(&(v)->counter, i)
#define arch_atomic_xchg_acquire(v, i) arch_xchg_acquire(&(v)->counter, i)
#define arch_atomic_xchg_release(v, i) arch_xchg_release(&(v)->counter, i)
#define arch_atomic_cmpxchg(v, old, i) arch_cmpxchg(&(v)->counter, old, i)
#define arch_atomic_cmpxchg_relaxed(v, old, i) arch_cmpxchg_relaxed(&(v)->counter, old, i)
#define arch_atomic_cmpxchg_acquire(v, old, i) arch_cmpxchg_acquire(&(v)->counter, old, i)
#define arch_atomic_cmpxchg_release(v, old, i) arch_cmpxchg_release(&(v)->counter, old, i)

#include <asm-generic/atomic64.h>

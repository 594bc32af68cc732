#pragma once

#include <linux/build_bug.h>
#include <asm/barrier.h>

#define SIM_ATOMIC_SIZE(p) (sizeof(*(p)) + BUILD_BUG_ON_ZERO(sizeof(*(p)) > 4))
#define SIM_XCHG(p, v, order) \
	({ (typeof(*(p)))sim_update(p, SIM_ATOMIC_SIZE(p), order, SIM_SWAP, (unsigned long)(v)); })
#define SIM_CMPXCHG(p, old, v, order) \
	({ (typeof(*(p)))sim_cmpxchg(p, SIM_ATOMIC_SIZE(p), order, (unsigned long)(old), (unsigned long)(v)); })

#define arch_xchg(p, v) SIM_XCHG(p, v, SIM_FULL)
#define arch_xchg_relaxed(p, v) SIM_XCHG(p, v, SIM_RELAXED)
#define arch_xchg_acquire(p, v) SIM_XCHG(p, v, SIM_ACQUIRE)
#define arch_xchg_release(p, v) SIM_XCHG(p, v, SIM_RELEASE)

#define arch_cmpxchg(p, old, v) SIM_CMPXCHG(p, old, v, SIM_FULL)
#define arch_cmpxchg_relaxed(p, old, v) SIM_CMPXCHG(p, old, v, SIM_RELAXED)
#define arch_cmpxchg_acquire(p, old, v) SIM_CMPXCHG(p, old, v, SIM_ACQUIRE)
#define arch_cmpxchg_release(p, old, v) SIM_CMPXCHG(p, old, v, SIM_RELEASE)
#define arch_cmpxchg_local arch_cmpxchg_relaxed

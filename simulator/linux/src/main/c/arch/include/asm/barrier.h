#pragma once

#define nop() barrier()
#define mb() sim_barrier(SIM_MB)
#define rmb() sim_barrier(SIM_RMB)
#define wmb() sim_barrier(SIM_WMB)
#define __smp_load_acquire(p) SIM_LOAD(*(p), SIM_ACQUIRE)
#define __smp_store_release(p, v) SIM_STORE(*(p), v, SIM_RELEASE)

#include <asm-generic/barrier.h>

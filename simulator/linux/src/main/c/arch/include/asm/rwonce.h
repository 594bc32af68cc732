#pragma once

#include <asm-generic/rwonce.h>

#undef __READ_ONCE
#undef __WRITE_ONCE
#define __READ_ONCE(x) SIM_LOAD(x, SIM_RELAXED)
#define __WRITE_ONCE(x, val) SIM_STORE(x, val, SIM_RELAXED)

/* Included ahead of every file, to replace what wasm32 cannot compile. */
#include <asm/sim.h>

/* EXPORT_SYMBOL() is assembly, and there are no modules. */
#define __DISABLE_EXPORTS
/* Nothing can attach to a tracepoint. */
#define NOTRACE
#define __builtin_return_address(level) ((void *)((level) ? 0 : sim_return_address()))
#define __builtin_frame_address(level) ((void *)0)

#include <linux/compiler-version.h>
#include <linux/kconfig.h>

/* What a compiler that instruments accesses defines. data_race() is empty without it. */
#ifdef CONFIG_KCSAN
#define __SANITIZE_THREAD__
#endif

#include <linux/compiler_types.h>
#include <linux/instruction_pointer.h>

/* The generic one takes the address of a label. */
#undef _THIS_IP_
#define _THIS_IP_ sim_here()

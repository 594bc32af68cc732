#pragma once

#include <asm/ptrace.h>

#define cpu_relax() sim_relax()

struct thread_struct {
};

#define INIT_THREAD \
	{           \
	}
#define TASK_SIZE 0xffffffffUL
#define TASK_UNMAPPED_BASE 0
#define task_pt_regs(task) ((struct pt_regs *)0)
#define KSTK_EIP(task) 0
#define KSTK_ESP(task) 0

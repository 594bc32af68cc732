#pragma once

struct pt_regs {
	unsigned long pc;
};

#define instruction_pointer(regs) ((regs)->pc)
#define profile_pc(regs) instruction_pointer(regs)
#define user_mode(regs) 0
#define user_stack_pointer(regs) 0

#pragma once

/* linux/smp.h names it in a prototype, and counts on this file to have declared it. */
struct task_struct;

#define raw_smp_processor_id() sim_cpu()

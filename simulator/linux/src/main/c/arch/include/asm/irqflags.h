#pragma once

#define ARCH_IRQ_ENABLED 0
#define ARCH_IRQ_DISABLED 1
#define arch_local_save_flags sim_irqs_off
#define arch_local_irq_save sim_irq_save
#define arch_local_irq_restore sim_irq_restore

#include <asm-generic/irqflags.h>

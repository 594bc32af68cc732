#pragma once

#define raw_smp_processor_id() sim_cpu()

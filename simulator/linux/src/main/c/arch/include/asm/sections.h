#pragma once

/* The image has one range of static data, which the linker marks under names of its own. */
#define _stext __global_base
#define _sdata __global_base
#define __start_rodata __global_base
#define __bss_start __global_base
#define __init_begin __global_base
#define _end __data_end
#define _edata __data_end
#define __end_rodata __data_end
#define __bss_stop __data_end
#define __init_end __data_end

#include <asm-generic/sections.h>

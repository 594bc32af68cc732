#pragma once

#define HAVE_ARCH_BUG
#define BUG() sim_bug(__FILE__, __LINE__)

#include <asm-generic/bug.h>

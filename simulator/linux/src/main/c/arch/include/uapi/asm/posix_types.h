#pragma once

/* size_t is unsigned long on wasm32, where Linux's 32-bit machines have unsigned int. */
typedef __SIZE_TYPE__ __kernel_size_t;
typedef long __kernel_ssize_t, __kernel_ptrdiff_t;
#define __kernel_size_t __kernel_size_t

#include <asm-generic/posix_types.h>

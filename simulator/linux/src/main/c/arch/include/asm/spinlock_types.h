#pragma once

#include <asm-generic/qspinlock_types.h>
#include <asm-generic/qrwlock_types.h>

#pragma once

#include <asm-generic/nommu_context.h>

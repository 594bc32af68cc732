#pragma once

typedef unsigned long cycles_t;

/* The machine has no cycle counter. */
#define get_cycles() 0

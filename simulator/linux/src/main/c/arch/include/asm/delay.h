#pragma once

#define udelay(n) sim_delay((n) * 1000ULL)
#define ndelay(n) sim_delay(n)

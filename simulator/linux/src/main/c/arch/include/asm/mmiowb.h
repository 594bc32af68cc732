#pragma once

/*
 * LKMM's locks order more than an acquire does: every CPU sees earlier holders' stores before this one's. This is the
 * one hook that follows each way of taking a spin lock.
 */
#define mmiowb_spin_lock() sim_order_lock()
#define mmiowb_spin_unlock() barrier()
#define mmiowb_set_pending() barrier()

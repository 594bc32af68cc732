/**
 * What Linux's C needs of the rest of a kernel, given by the simulated one. It sees addresses, and no layouts.
 *
 * <p>The kernel follows Linux more closely here than under the models, in three ways. The idle task goes round its loop
 * for each interrupt, and takes half of them while RCU watches. A CPU goes down only after a grace period. And a
 * waiting hotplug operation keeps new readers out of {@code cpus_read_lock()}.
 */
@NullMarked
package dev.kvmsim.linux.stage;

import org.jspecify.annotations.NullMarked;

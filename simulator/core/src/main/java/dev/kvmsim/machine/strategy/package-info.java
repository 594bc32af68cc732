/**
 * Strategies: the ways to make a run's choices from its seed. None of them knows which bug, if any, is injected.
 *
 * <p>A place in the code is a hash of the running task's kind and its last three accesses. {@code kvmsim.density}
 * multiplies the disturbances, up to a third of the CPUs' time. A focus lasts about 300 ms and covers up to 24 places,
 * and may bring the next hotplug operation forward into its window. The random mix, and the CPU or places whose stores are slow,
 * change every 20 ms or so.
 *
 * <p>Some coverage marks are moments (publication, the start and end of a grace period, a hotplug step), which end the
 * wait of a few idle readers so that they crowd around it. Above a density of 1, half of the moments also freeze their
 * own CPU for up to 40 microseconds within its next hundred accesses, and half of the freezes before an access are
 * watchpoints, which end when another CPU makes an access that conflicts with it.
 */
@NullMarked
package dev.kvmsim.machine.strategy;

import org.jspecify.annotations.NullMarked;

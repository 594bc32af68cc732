/**
 * The rcuscale module, which measures RCU in simulated time.
 *
 * <p>Latency writers go on until each has 100 measurements and {@code minruntime} has passed, and percentiles are
 * picked as {@code kvm-recheck-rcuscale.sh} picks them. Each loop of the kfree test ends by spending 2 microseconds and
 * offering its CPU. In the idle test a final barrier ends the wait of the callbacks that are still queued.
 */
@NullMarked
package dev.kvmsim.torture.scale;

import org.jspecify.annotations.NullMarked;

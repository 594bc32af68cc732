/**
 * locktorture: threads that fight over a lock, and the checks that it excludes, orders, and lets everybody through.
 *
 * <p>A round lasts 1 ms for up to 11 threads and 3 ms for 16, and each thread takes the lock up to 12 times in it. A
 * new mix is drawn about every 60 ms.
 *
 * <p>With {@code kvmsim.whole_api}, interrupts take the main lock where it masks them, and after
 * {@code downgrade_write()} the holder waits for a queued reader to get in. With {@code kvmsim.deep_lulls}, some mixes
 * start no round until every wait of the last has ended, so that a lost wake-up stays lost. On Linux's C a quiet end
 * also asks the lock whether it is free, and tears down a percpu-rwsem.
 */
@NullMarked
package dev.kvmsim.torture.lock;

import org.jspecify.annotations.NullMarked;

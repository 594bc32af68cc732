/**
 * The race detector, which stands in for KCSAN. It makes no access and takes no time.
 *
 * <p>Besides releases and acquires, order comes from a wake-up, a migration, a timer, an IPI, a work item or a hotplug
 * step. A grace period orders the end of a reader before the return of a wait or a callback, and the request before a
 * later reader. A later store needs no acquire, as this machine never moves a store before an earlier load.
 */
@NullMarked
package dev.kvmsim.locks.race;

import org.jspecify.annotations.NullMarked;

/**
 * The guest's allocator: how much is in use, reclaim under pressure, and reports of freed memory that is touched.
 *
 * <p>Sizes are rounded up to a power of two. When memory is short a worker runs the shrinkers, at most once a jiffy,
 * and a task whose allocation does not fit runs them itself and sleeps. A touch is checked only where the code calls
 * {@code Allocator.checkRead} or {@code checkWrite}.
 */
@NullMarked
package dev.kvmsim.kernel.memory;

import org.jspecify.annotations.NullMarked;

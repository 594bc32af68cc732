/**
 * An image's linear memory, as words of the simulated machine.
 *
 * <p>A word becomes a location of the memory model when it is first stored to or marked. A task's stack stays private,
 * and costs no step, until one of its words is touched by a marked access or stored to by another task.
 */
@NullMarked
package dev.kvmsim.linux.memory;

import org.jspecify.annotations.NullMarked;

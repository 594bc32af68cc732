/** An image's linear memory, as words of the simulated machine. */
@NullMarked
package dev.kvmsim.linux.memory;

import org.jspecify.annotations.NullMarked;

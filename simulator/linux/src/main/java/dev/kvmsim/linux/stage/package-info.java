/** What Linux's C needs of the rest of a kernel, given by the simulated one. It sees addresses, and no layouts. */
@NullMarked
package dev.kvmsim.linux.stage;

import org.jspecify.annotations.NullMarked;

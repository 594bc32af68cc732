/** Turns an image's code offsets and addresses into functions, lines, variables and fields, from its DWARF 4. */
@NullMarked
package dev.kvmsim.linux.symbols;

import org.jspecify.annotations.NullMarked;

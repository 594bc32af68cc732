/** Reads diffs and patch mails, and applies them in memory, keeping track of which lines they changed. */
@NullMarked
package dev.kvmsim.patch;

import org.jspecify.annotations.NullMarked;

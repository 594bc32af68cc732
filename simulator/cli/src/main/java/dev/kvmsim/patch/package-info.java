/**
 * Reads diffs and patch mails, and applies them in memory, keeping track of which lines they changed.
 *
 * <p>It is our own, as no library tells which lines of the result are new.
 */
@NullMarked
package dev.kvmsim.patch;

import org.jspecify.annotations.NullMarked;

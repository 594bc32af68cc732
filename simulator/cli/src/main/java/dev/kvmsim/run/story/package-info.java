/** Runs a failure again to explain it: its story, its timeline, and whether it rests on reordering. */
@NullMarked
package dev.kvmsim.run.story;

import org.jspecify.annotations.NullMarked;

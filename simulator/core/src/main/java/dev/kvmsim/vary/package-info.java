/** Draws the settings of each try of a hunt. */
@NullMarked
package dev.kvmsim.vary;

import org.jspecify.annotations.NullMarked;

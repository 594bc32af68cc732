/** Refuses a guest that cannot boot, and finds the settings that will do nothing. */
@NullMarked
package dev.kvmsim.check;

import org.jspecify.annotations.NullMarked;

/**
 * Draws the settings of each try of a hunt.
 *
 * <p>A try draws one in two, three, five or eight of the boot parameters of RCU, SRCU and the Tasks flavours that bear
 * on timing or shape. On Linux's C, those of {@code LinuxParams} are among them.
 */
@NullMarked
package dev.kvmsim.vary;

import org.jspecify.annotations.NullMarked;

/** The mistakes that {@code --inject} can switch on in the models. */
@NullMarked
package dev.kvmsim.bugs;

import org.jspecify.annotations.NullMarked;

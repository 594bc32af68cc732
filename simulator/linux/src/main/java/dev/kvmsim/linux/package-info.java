/** Linux's own C as what a guest tests. */
@NullMarked
package dev.kvmsim.linux;

import org.jspecify.annotations.NullMarked;

/** Configures, compiles and links a Linux tree's C into an image, outside the tree and through a cache. */
@NullMarked
package dev.kvmsim.linux.build;

import org.jspecify.annotations.NullMarked;

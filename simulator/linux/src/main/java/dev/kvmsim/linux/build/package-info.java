/**
 * Configures, compiles and links a Linux tree's C into an image, outside the tree and through a cache.
 *
 * <p>Only the parts of a tarball that a build needs are unpacked, about 100 MB, and one with an entry that leads
 * outside it is refused. The cache is filed by content and an image holds no path of the host, so a copy of a tree
 * shares all that it has not changed. The last command to finish building removes the least recently used entries.
 */
@NullMarked
package dev.kvmsim.linux.build;

import org.jspecify.annotations.NullMarked;

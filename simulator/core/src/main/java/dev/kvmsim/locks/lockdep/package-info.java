/**
 * The lock validator: it reports what could deadlock, whether or not it did. It makes no access and takes no time.
 *
 * <p>A cycle is reported once each of its links has been seen, with the stack that made each. Try-locks add no link,
 * and readers that cannot block each other close no cycle. To cover a lock, make a {@code LockMap}, and call
 * {@code acquire} before waiting and {@code release} before letting go.
 */
@NullMarked
package dev.kvmsim.locks.lockdep;

import org.jspecify.annotations.NullMarked;

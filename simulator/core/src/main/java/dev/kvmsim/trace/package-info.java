/**
 * Records what led to a failure, and picks out the part that tells its story. Nothing here changes a run.
 *
 * <p>Everything is recorded for 50,000 steps before the failure, and from 5,000 before to 50,000 after the start of
 * each blamed reader or request. In between, only those tasks and the starts and ends of grace periods are, up to
 * 20,000 events.
 *
 * <p>A story fills its rows in this order. First come the reader's own accesses, the request, and the stores that
 * overwrote what the reader had read. Next are the grace period's start and end, and its accesses to the reader's
 * cells, to their kin and to the reader's CPU; then its stores, and those on the reader's CPU that it waited for; then
 * the second group from before the request; and last the rest of the request's and the grace period's accesses. Where
 * the oracle blames requests alone, they take the reader's place.
 *
 * <p>A story of C also shows who wakes whom, and a task that sleeps and never runs again. It prefers the words that the
 * blamed task shares with the code that should have waited for it.
 */
@NullMarked
package dev.kvmsim.trace;

import org.jspecify.annotations.NullMarked;

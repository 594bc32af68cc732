/**
 * Runs a failure again to explain it: its story, its timeline, and whether it rests on reordering.
 *
 * <p>A guest is run untraced to check its digest and find the failure, and then traced around the failure. A story that
 * needs older stores takes a third run.
 *
 * <p>Each step of the inquiry takes three times as long as the find did, but from 2 to 8 s. The last takes back one
 * reordering of the story at a time, with all else chosen as before. If none of those makes the run pass, as in a hang,
 * a binary search finds the last reordering that it needs.
 */
@NullMarked
package dev.kvmsim.run.story;

import org.jspecify.annotations.NullMarked;

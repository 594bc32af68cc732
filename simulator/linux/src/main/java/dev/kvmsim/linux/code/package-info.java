/**
 * Turns an image's WebAssembly into JVM bytecode that runs on a task's own stack.
 *
 * <p>Chicory parses and validates an image, and is the reference in the tests. The bytecode is our own, because
 * Chicory's compiler has no way to do four things. Each value carries a tag of the loads that it came from, so an
 * address dependency orders just what depends on it. Each access passes its place in the code, which names it for
 * strategies, traces and {@code barriers}. Each basic block ticks itself off, which gives a hunt its coverage. And
 * loops and calls use up a budget, so C that never ends becomes a failure at the same point of every replay.
 */
@NullMarked
package dev.kvmsim.linux.code;

import org.jspecify.annotations.NullMarked;

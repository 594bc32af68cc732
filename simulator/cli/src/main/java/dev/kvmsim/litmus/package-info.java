/**
 * Reads Linux's litmus tests, and runs them on the simulated machine.
 *
 * <p>Each iteration has fresh variables and a plan. The search starts again when the condition holds, or after 250
 * plans. The machine cannot see the dependencies of interpreted code, so a load whose address was computed from another
 * load gets a read barrier. Stores need nothing, as the machine keeps them after earlier loads. On weak memory half or
 * more of the plans also reorder calls, which shows load buffering, and readers whose accesses swap across most of a
 * grace period.
 *
 * <p>{@code CompiledLitmusTest} turns the tests into C and links them into one TREE01 kernel. They run under the same
 * search, in program order and with no barrier for a dependency, which the translator has to carry. A compiler may drop
 * a dependency that LKMM counts, as in {@code r ^ r}, so each use of a register goes through an empty
 * {@code asm volatile}.
 */
@NullMarked
package dev.kvmsim.litmus;

import org.jspecify.annotations.NullMarked;

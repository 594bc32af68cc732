/**
 * Looks for failures: many short tries at once, the shrinking of a find, and experiments on barriers.
 *
 * <p>A try is kept if it is the first to reach some code (a basic block of Linux's C, or a coverage mark) or some
 * racing pair (a marked store, and another CPU's marked access to that word within a microsecond). After four tries of
 * each scenario, every other try varies one that was kept, and the more often the rarer its finds have stayed. It draws
 * a fifth of the settings again, and aims its disturbances at up to four of those finds.
 *
 * <p>A step of shrinking is taken back if it finds nothing in about the time that the first find took. A
 * {@code close-call} may give way to the {@code too-short-gp} that it is a sign of.
 *
 * <p>On up to four cores, a hunt of Linux's C with a budget under 20 s does without the JVM's optimising compiler,
 * which would cost a core for half of that time.
 */
@NullMarked
package dev.kvmsim.run.hunt;

import org.jspecify.annotations.NullMarked;

/**
 * The simulated computer: virtual time, CPUs, interrupts, memory and choices.
 *
 * <p>Accesses run one at a time, in program order. Reordering appears as a load that returns an overwritten value, or a
 * store that goes into a cell's history below a newer one ("overtakes" it). So models stay straight-line Java, and
 * nothing is ever rolled back. Interrupt handlers and softirqs run as nested calls on the interrupted task's stack.
 *
 * <p>Each CPU has four {@code View}s. {@code visible} is what its loads may not miss; an acquire or read barrier adds
 * {@code read} to it, and a full barrier all that the CPU knows. {@code read} is the stores that it has read, with what
 * they carry, and {@code written} is its own stores. {@code fenced} is what its later stores carry; a write barrier
 * adds all that the CPU knows. One more view, {@code global}, is what full barriers have pushed to every CPU. A CPU
 * knows {@code global}, {@code read} and {@code written}. A store carries {@code global} and {@code fenced}; a release
 * carries all that its CPU knows, and an atomic also what the store that it replaced carried.
 *
 * <p>A load may miss a store that is not {@code visible} and that the CPU has not read or written. A store may overtake
 * one that the CPU does not know, unless an atomic made that one. An atomic always reads the latest value. LKMM's
 * coherence and atomicity axioms follow from these rules. Its other two forbid cycles in happens-before and
 * propagates-before, so it is enough to give each access a time that both respect.
 *
 * <p>A store or a full barrier gets the time at which it ran. A load gets the time of the store that it read, or of the
 * latest store that an earlier ordered load read, or of its CPU's last full barrier, whichever is last. Reads-from and
 * preserved program order then run forwards. A load that misses a store read an older one, so it comes before any load
 * that learns of the missed store. It also comes before any full barrier that pushes that store: stores made after the
 * barrier carry it, and ordering a load after one of those makes it {@code visible}.
 *
 * <p>An overtaking store is the exception, as it must count as earlier than it ran. Two rules confine it. No other CPU
 * can read it, so nothing outside depends on its time. And it acts as a read barrier, so that its own CPU's later loads
 * cannot be placed before the loads that it may depend on.
 *
 * <p>Adding stores to a view only removes choices, which is why the window of 64 stores is safe. So are slow stores,
 * under which only one CPU's stores are numbered, and the others' carry their views but can never be missed. The RCU
 * axiom is not the machine's to keep: it holds if RCU and SRCU have the barriers that they need, and litmus tests check
 * that.
 *
 * <p>javac is given declarations of the JDK's continuations, in core's {@code jdk} directory, so that it can hold all
 * else to JDK 21.
 */
@NullMarked
package dev.kvmsim.machine;

import org.jspecify.annotations.NullMarked;

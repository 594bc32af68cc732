package dev.kvmsim.rcu.srcu;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Site;
import java.util.function.IntFunction;

/**
 * SRCU's readers, on two sides. A reader counts itself in on the current side and later out on the same side, perhaps
 * on another CPU. The counts only grow, so a side is empty when its sums over all CPUs agree.
 */
final class ReaderCounts {
    private final Machine machine;
    private final Cell flips;

    /** By side, then by CPU. */
    private final Cell[][] locks;

    private final Cell[][] unlocks;

    private final Site sideChosen;
    private final Barrier betweenSums;
    private final Barrier afterLock;
    private final Barrier beforeUnlock;
    private final Barrier afterFlip;
    private final Barrier beforeFlip;
    private final boolean sumsLocksFirst;

    ReaderCounts(Kernel kernel) {
        machine = kernel.machine();
        flips = machine.cell("srcu.flips", 0);
        locks = counters("srcu.locks", kernel.possibleCpus());
        unlocks = counters("srcu.unlocks", kernel.possibleCpus());
        sideChosen = machine.site("srcu.sideChosen");
        betweenSums = machine.barrier("srcu.betweenSums");
        afterLock = machine.barrier("srcu.afterLock");
        beforeUnlock = machine.barrier("srcu.beforeUnlock");
        afterFlip = machine.barrier("srcu.afterFlip");
        beforeFlip = machine.barrier("srcu.beforeFlip");
        sumsLocksFirst = machine.injects(Bug.SRCU_SUMS_LOCKS_FIRST);
    }

    private Cell[][] counters(String name, int cpus) {
        Cell[][] sides = new Cell[2][cpus];
        for (int side = 0; side < 2; side++) {
            for (int cpu = 0; cpu < cpus; cpu++) {
                sides[side][cpu] = machine.cell(name + side, cpu, 0);
            }
        }
        return sides;
    }

    /** Enters a read-side section and returns the side to hand back to {@link #leave}. */
    int enter() {
        int side = (int) flips.readOnce() & 1;
        machine.step(sideChosen); // A reader can be preempted here, for any number of grace periods.
        increment(locks[side]);
        afterLock.full(); // B: keeps the section after the count. Pairs with betweenSums.
        return side;
    }

    void leave(int side) {
        beforeUnlock.full(); // C: keeps the section before the count. Pairs with betweenSums.
        increment(unlocks[side]);
    }

    /** {@code this_cpu_inc()}: safe against interrupts, but not an atomic instruction, so it orders nothing. */
    private void increment(Cell[] counters) {
        boolean irqsWereOff = machine.saveIrqs();
        Cell counter = counters[machine.cpu()];
        counter.writeOnce(counter.readOnce() + 1);
        machine.restoreIrqs(irqsWereOff);
    }

    /** Whether the side that new readers do not take has emptied. Only the grace period calls this. */
    boolean isOldSideEmpty() {
        int side = (int) ~flips.readOnce() & 1;
        long first = sum(sumsLocksFirst ? locks[side] : unlocks[side]);
        betweenSums.full(); // A: a reader whose unlock was counted has its lock counted too. Pairs with B and C.
        return first == sum(sumsLocksFirst ? unlocks[side] : locks[side]);
    }

    private static long sum(Cell[] counters) {
        long total = 0;
        for (Cell counter : counters) {
            total += counter.readOnce();
        }
        return total;
    }

    /** Sends new readers to the other side, so that the present one can empty. */
    void flip() {
        beforeFlip
                .full(); // E: the first scan counts no reader that saw this flip. Redundant, as the flip depends on it.
        flips.writeOnce(flips.readOnce() + 1);
        afterFlip.full(); // D: a reader that the second scan misses sees the flip next time. Pairs with B and C.
    }

    /** Each CPU's readers on the old side and the current one, then a note on that CPU. It makes no access. */
    String describe(IntFunction<String> note) {
        int current = (int) flips.peek() & 1;
        StringBuilder line = new StringBuilder("per-CPU(idx=" + current + "):");
        long oldTotal = 0;
        long currentTotal = 0;
        for (int cpu = 0; cpu < locks[0].length; cpu++) {
            long onOld = peekReaders(current ^ 1, cpu);
            long onCurrent = peekReaders(current, cpu);
            line.append(" " + cpu + "(" + onOld + "," + onCurrent + " " + note.apply(cpu) + ")");
            oldTotal += onOld;
            currentTotal += onCurrent;
        }
        return line + " T(" + oldTotal + "," + currentTotal + ")";
    }

    private long peekReaders(int side, int cpu) {
        return locks[side][cpu].peek() - unlocks[side][cpu].peek();
    }
}

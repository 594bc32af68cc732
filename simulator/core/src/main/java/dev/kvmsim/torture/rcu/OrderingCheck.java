package dev.kvmsim.torture.rcu;

import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.torture.Oracle;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * Checks that whoever has waited for readers, or for callbacks, sees what they stored. Each makes one last store, and
 * the waiter loads the latest few as stale as the machine allows. Older stores have reached every CPU anyway.
 */
final class OrderingCheck {
    private static final int CELLS = 64;
    private static final int KEPT = 4;
    private static final long RECENT_STEPS = 2_000;

    private record Write(Cell cell, long value, Ledger.Entry by, long step) {}

    private final Machine machine;
    private final Oracle oracle;
    private final String kind;
    private final String cause;
    private final List<Cell> cells;
    private final Deque<Write> latest = new ArrayDeque<>();
    private long writes;

    /** A failure is reported as {@code kind} and {@code cause}. */
    OrderingCheck(Machine machine, Oracle oracle, String cellName, String kind, String cause) {
        this.machine = machine;
        this.oracle = oracle;
        this.kind = kind;
        this.cause = cause;
        cells = IntStream.range(0, CELLS)
                .mapToObj(index -> machine.cell(cellName, index, 0))
                .toList();
    }

    /** Makes the last store of a reader or a callback. */
    void write(Ledger.Entry by) {
        long value = ++writes;
        Cell cell = cells.get((int) (value % CELLS));
        cell.writeOnce(value);
        latest.addFirst(new Write(cell, value, by, machine.steps()));
        if (latest.size() > KEPT) {
            latest.removeLast();
        }
    }

    /** Call it as {@code request} ends, which had to wait for those that are {@code owed}. */
    void check(Ledger.Entry request, Predicate<Ledger.Entry> owed) {
        if (latest.isEmpty() || !isRecent(latest.getFirst())) {
            return;
        }
        for (Write write : List.copyOf(latest)) {
            // The cell may have passed to another writer in the meantime.
            if (isRecent(write)
                    && owed.test(write.by)
                    && write.cell.readStalest(Access.READ_ONCE) != write.value
                    && write.cell.peek() == write.value) {
                oracle.blame(write.by, request);
                oracle.report(
                        kind,
                        cause,
                        "the store: to " + write.cell.name() + ", last in the " + write.by,
                        "it was missed after the " + request);
            }
        }
    }

    private boolean isRecent(Write write) {
        return machine.steps() - write.step < RECENT_STEPS;
    }
}

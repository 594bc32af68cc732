package dev.kvmsim.torture.rcu;

import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.torture.Oracle;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Checks that a grace period waits for every reader that misses what was stored before the request, however late that
 * reader began. Each request is preceded by a store, and each reader loads the latest few as stale as the machine allows.
 */
final class UpdateOrdering {
    private static final int CELLS = 64;
    private static final int KEPT = 3;

    private record Write(Cell cell, long value, Ledger.Entry request) {}

    private final Machine machine;
    private final Oracle oracle;
    private final List<Cell> cells;
    private final Deque<Write> latest = new ArrayDeque<>();
    private long writes;

    UpdateOrdering(Machine machine, Oracle oracle) {
        this.machine = machine;
        this.oracle = oracle;
        cells = IntStream.range(0, CELLS)
                .mapToObj(index -> machine.cell("update.data", index, 0))
                .toList();
    }

    /** Call it just before the flavour hears of {@code request}. */
    void write(Ledger.Entry request) {
        long value = ++writes;
        Cell cell = cells.get((int) (value % CELLS));
        cell.writeOnce(value);
        latest.addFirst(new Write(cell, value, request));
        if (latest.size() > KEPT) {
            latest.removeLast();
        }
    }

    /** Call it inside {@code section}. Returns whether that missed a store. */
    boolean read(Ledger.Entry section) {
        boolean missed = false;
        for (Write write : List.copyOf(latest)) {
            // The cell may have passed to another request in the meantime.
            if (isRecent(write)
                    && write.cell.readStalest(Access.READ_ONCE) != write.value
                    && write.cell.peek() == write.value) {
                missed = true;
                write.request.missedBy = section;
                check(write.request);
            }
        }
        return missed;
    }

    private boolean isRecent(Write write) {
        return machine.now() - write.request.time < machine.profile().maxStaleNanos();
    }

    /** The flavour says that {@code request} has had its grace period. */
    void granted(Ledger.Entry request) {
        request.granted = true;
        check(request);
    }

    private void check(Ledger.Entry request) {
        Ledger.Entry reader = request.missedBy;
        if (request.granted && reader != null && reader.isOpen()) {
            oracle.blame(reader, request);
            oracle.report(
                    "too-short-gp",
                    "a grace period did not wait for a reader that missed the update",
                    "the reader: " + reader + ", and still inside",
                    "it missed the store to update.data just before the " + request);
        }
    }
}

package dev.kvmsim.torture.rcu;

import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Stores that are made only to see whether another CPU can miss them. Older ones have reached every CPU anyway. */
final class RecentStores {
    private static final int CELLS = 64;

    record Write(Cell cell, long value, Ledger.Entry by, long time) {
        /** Loads it as stale as the machine allows. The cell may have passed to another writer in the meantime. */
        boolean isMissed() {
            return cell.readStalest(Access.READ_ONCE) != value && cell.peek() == value;
        }
    }

    private final Machine machine;
    private final int kept;
    private final List<Cell> cells;
    private final Deque<Write> latest = new ArrayDeque<>();
    private long writes;

    RecentStores(Machine machine, String cellName, int kept) {
        this.machine = machine;
        this.kept = kept;
        cells = IntStream.range(0, CELLS)
                .mapToObj(index -> machine.cell(cellName, index, 0))
                .toList();
    }

    void write(Ledger.Entry by) {
        long value = ++writes;
        Cell cell = cells.get((int) (value % CELLS));
        cell.writeSlowest(value);
        latest.addFirst(new Write(cell, value, by, machine.now()));
        if (latest.size() > kept) {
            latest.removeLast();
        }
    }

    @Nullable
    Write newest() {
        return latest.peekFirst();
    }

    /** The newest first. It is a copy, as others may store while the caller loads. */
    List<Write> all() {
        return List.copyOf(latest);
    }
}

package dev.kvmsim.torture.lock;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.TaskLocal;
import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Cell;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What readers store, each to a cell of its own, for the next writer to see. The machine never lets a load sink below
 * an unlock, so only a store can show that a reader's unlock is no release.
 */
final class ReadersData {
    private static final int KEPT = 2;

    private final TaskLocal<Cell> cells;
    private final Deque<Cell> latest = new ArrayDeque<>();
    private long stores;

    ReadersData(Kernel kernel, String lock) {
        cells = kernel.taskLocal(task -> kernel.machine().cell(lock + ".data.ofReader", task.pid(), 0));
    }

    /** Call it as a reader is about to unlock. */
    void write() {
        Cell cell = cells.current();
        cell.writeSlowest(++stores);
        latest.addFirst(cell);
        if (latest.size() > KEPT) {
            latest.removeLast();
        }
    }

    /** Call it as a writer comes in. Returns a cell whose latest store it could miss. */
    @Nullable
    Cell missed() {
        List<Cell> owed = List.copyOf(latest);
        latest.clear();
        for (Cell cell : owed) {
            if (cell.readStalest(Access.READ_ONCE) != cell.peek()) {
                return cell;
            }
        }
        return null;
    }
}

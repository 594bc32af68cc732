package dev.kvmsim.torture.rcu;

import dev.kvmsim.machine.Machine;
import dev.kvmsim.torture.Oracle;
import dev.kvmsim.torture.rcu.RecentStores.Write;
import java.util.function.Predicate;

/**
 * Checks that whoever has waited for readers, or for callbacks, sees what they stored. Each makes one last store, and
 * the waiter loads the latest few as stale as the machine allows.
 */
final class OrderingCheck {
    private static final int KEPT = 4;

    private final Machine machine;
    private final Oracle oracle;
    private final String kind;
    private final String cause;
    private final RecentStores stores;

    /** A failure is reported as {@code kind} and {@code cause}. */
    OrderingCheck(Machine machine, Oracle oracle, String cellName, String kind, String cause) {
        this.machine = machine;
        this.oracle = oracle;
        this.kind = kind;
        this.cause = cause;
        stores = new RecentStores(machine, cellName, KEPT);
    }

    /** Makes the last store of a reader or a callback. */
    void write(Ledger.Entry by) {
        stores.write(by);
    }

    /** Call it as {@code request} ends, which had to wait for those that are {@code owed}. */
    void check(Ledger.Entry request, Predicate<Ledger.Entry> owed) {
        Write newest = stores.newest();
        if (newest == null || !isRecent(newest)) {
            return;
        }
        for (Write write : stores.all()) {
            if (isRecent(write) && owed.test(write.by()) && write.isMissed()) {
                oracle.blame(write.by(), request);
                oracle.report(
                        kind,
                        cause,
                        "the store: to " + write.cell().name() + ", last in the " + write.by(),
                        "it was missed after the " + request);
            }
        }
    }

    private boolean isRecent(Write write) {
        return machine.now() - write.time() < machine.profile().maxStaleNanos();
    }
}

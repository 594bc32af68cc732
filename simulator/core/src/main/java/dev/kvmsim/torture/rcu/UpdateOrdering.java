package dev.kvmsim.torture.rcu;

import dev.kvmsim.machine.Machine;
import dev.kvmsim.torture.Oracle;
import dev.kvmsim.torture.rcu.RecentStores.Write;

/**
 * Checks that a grace period waits for every reader that misses what was stored before the request, however late that
 * reader began. Each request is preceded by a store, and each reader loads the latest few as stale as the machine allows.
 */
final class UpdateOrdering {
    private static final int KEPT = 3;

    private final Machine machine;
    private final Oracle oracle;
    private final RecentStores stores;

    UpdateOrdering(Machine machine, Oracle oracle) {
        this.machine = machine;
        this.oracle = oracle;
        stores = new RecentStores(machine, "update.data", KEPT);
    }

    /** Call it just before the flavour hears of {@code request}. */
    void write(Ledger.Entry request) {
        stores.write(request);
    }

    /** Call it inside {@code section}. Returns whether that missed a store. */
    boolean read(Ledger.Entry section) {
        boolean missed = false;
        for (Write write : stores.all()) {
            if (isRecent(write) && write.isMissed()) {
                missed = true;
                write.by().missedBy = section;
                check(write.by());
            }
        }
        return missed;
    }

    private boolean isRecent(Write write) {
        return machine.now() - write.by().time < machine.profile().maxStaleNanos();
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

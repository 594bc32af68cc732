package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.torture.Oracle;
import dev.kvmsim.torture.OracleListener;
import org.jspecify.annotations.Nullable;

/** Things that have begun and not ended, oldest first. Opening and closing one take constant time. */
final class Ledger {
    /** A read-side section, or a request for a grace period. */
    static final class Entry implements OracleListener.Span {
        /** Its place among all beginnings, in their true order. */
        final long serial;

        final String what;
        final Task task;
        final int cpu;
        final long time;

        /** When it began, by the clock for deadlines. */
        final long patientTime;

        /** For a callback: the latest serial when the call that queued it returned. */
        long queuedAt = Long.MAX_VALUE;

        /** For a request: the latest reader that missed the store before it, and whether its grace period is over. */
        @Nullable
        Entry missedBy;

        boolean granted;

        private long firstStep;
        private boolean reader;
        private @Nullable Ledger ledger;
        private @Nullable Entry older;
        private @Nullable Entry newer;

        Entry(long serial, String what, Kernel kernel, long patientTime) {
            this.serial = serial;
            this.what = what;
            this.patientTime = patientTime;
            task = kernel.current();
            cpu = kernel.machine().cpu();
            time = kernel.machine().now();
            firstStep = kernel.machine().steps();
        }

        /** Makes this a reader, which began to take its lock at {@code step}. */
        Entry readingSince(long step) {
            reader = true;
            firstStep = step;
            return this;
        }

        @Override
        public long serial() {
            return serial;
        }

        @Override
        public boolean isReader() {
            return reader;
        }

        @Override
        public String what() {
            return what;
        }

        @Override
        public Task task() {
            return task;
        }

        @Override
        public long firstStep() {
            return firstStep;
        }

        boolean isOpen() {
            return ledger != null;
        }

        /** Returns false if it was not open. */
        boolean close() {
            if (ledger == null) {
                return false;
            }
            ledger.link(older, newer);
            ledger = null;
            older = null;
            newer = null;
            return true;
        }

        @Override
        public String toString() {
            return what + " by " + task + " on CPU " + cpu + " at " + Oracle.seconds(time);
        }
    }

    private @Nullable Entry oldest;
    private @Nullable Entry newest;

    Entry open(Entry entry) {
        entry.ledger = this;
        link(newest, entry);
        link(entry, null);
        return entry;
    }

    @Nullable
    Entry oldest() {
        return oldest;
    }

    /** The oldest entry, if it began before {@code other}. */
    @Nullable
    Entry before(Entry other) {
        return oldest != null && oldest.serial < other.serial ? oldest : null;
    }

    /** A callback that was wholly queued before {@code barrier} began. One that raced with it is not owed a wait. */
    @Nullable
    Entry queuedBefore(Entry barrier) {
        for (Entry entry = oldest; entry != null && entry.serial < barrier.serial; entry = entry.newer) {
            if (entry.queuedAt < barrier.serial) {
                return entry;
            }
        }
        return null;
    }

    private void link(@Nullable Entry older, @Nullable Entry newer) {
        if (older == null) {
            oldest = newer;
        } else {
            older.newer = newer;
        }
        if (newer == null) {
            newest = older;
        } else {
            newer.older = older;
        }
    }
}

package dev.kvmsim.torture;

import dev.kvmsim.kernel.Task;

/** Hears what the oracle sees, for a trace. It makes no access and no choice, and does not read the shared clock. */
public interface OracleListener {
    /** A read-side section, or a request for a grace period or a lock. */
    interface Span {
        /** Its place among all beginnings, in their true order. */
        long serial();

        boolean isReader();

        /** Such as {@code reader in a timer} or {@code callback}. */
        String what();

        Task task();

        /** The machine's count of steps when its code began, which for a reader is before it took its lock. */
        long firstStep();
    }

    /** The running code is about to take a read lock. */
    default void entering() {}

    /** The running code has dropped the lock of its latest {@link #entering}. */
    default void left() {}

    default void began(Span span) {}

    default void ended(Span span) {}

    /** The failure that is about to be reported concerns {@code span}. */
    default void blamed(Span span) {}
}

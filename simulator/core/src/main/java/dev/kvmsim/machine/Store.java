package dev.kvmsim.machine;

import org.jspecify.annotations.Nullable;

/** One value in a cell's history. */
class Store {
    long value;

    @Nullable
    Object object;

    /** Its number among all of the machine's stores. */
    long stamp;

    /** With {@link #stamp}, the view that comes with reading it: itself and the stores ordered before it. */
    long carried;

    long time;

    /** The CPUs that have read or written it, modulo 64. None of them may go back to an older value. */
    long seenBy;

    int writer;

    /** Whether a read-modify-write made it, so that no store can come between it and {@link #older}. */
    boolean atomic;

    /** Whether it went in below a store made before it. It was never the latest, so only its own CPU can read it. */
    boolean overtook;

    /** Whether it wrote only part of a word, and so also holds what other CPUs stored in the rest. */
    boolean partial;

    /** Whether no load could ever miss it. It then has no number of its own: {@link #stamp} is that of the latest. */
    boolean prompt;

    /** The store before it in the cell's coherence order. */
    @Nullable
    Store older;

    /** Whether {@code view} has this store, and all that comes with reading it. */
    final boolean isIn(View view) {
        return prompt ? view.containsAll(stamp, carried) : view.contains(stamp);
    }

    final void copy(Store from) {
        value = from.value;
        object = from.object;
        stamp = from.stamp;
        carried = from.carried;
        time = from.time;
        seenBy = from.seenBy;
        writer = from.writer;
        atomic = from.atomic;
        overtook = from.overtook;
        partial = from.partial;
        prompt = from.prompt;
    }
}

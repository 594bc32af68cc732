package dev.kvmsim.machine;

/** Work that a task does in rounds, with a {@link Machine#delayUntilMoment} between one and the next. */
@FunctionalInterface
public interface PeriodicWork {
    /** What the last round returns. */
    long DONE = -1;

    /**
     * Makes one round, which may block, and returns the nanoseconds until the next.
     *
     * @param early whether a moment ended the delay before this round
     */
    long round(boolean early);
}

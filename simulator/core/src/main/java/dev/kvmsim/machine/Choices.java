package dev.kvmsim.machine;

/** The one source of every choice in a run. A strategy is an implementation of this. */
public interface Choices {
    /** How many places in the code {@link #visit} can tell apart. */
    int PLACES = 1 << 15;

    /**
     * Whether the access at {@code place} is a plain one or a barrier. In correct code no other CPU can tell a pause
     * there from one before the next marked access.
     */
    static boolean isUnmarked(int place) {
        return (place & 1) != 0;
    }

    /** A number from 0 to {@code bound} - 1, for the kernel's and the tests' own draws. */
    long draw(long bound);

    /** How many accesses {@code cpu} makes, at least one, before a CPU that is behind it gets a turn. */
    int slice(int cpu, long now);

    /** How far the other CPUs may run ahead of {@code cpu}. This is how a strategy ranks CPUs. */
    default long lagNanos(int cpu) {
        return 0;
    }

    /**
     * Whether other CPUs may miss the stores of the turn that {@code cpu} is starting. Only such stores count towards
     * {@link View#WINDOW}, so the fewer there are, the longer each can be missed.
     */
    default boolean delaysStores(int cpu) {
        return true;
    }

    /** Asked once: whether {@link #delaysStoreAt} decides for each store, in place of {@link #delaysStores} for a turn. */
    default boolean picksStores() {
        return false;
    }

    /** Whether other CPUs may miss the store that {@code cpu} is making at the site with that hash. */
    default boolean delaysStoreAt(int cpu, int site) {
        return true;
    }

    /** How long the host keeps {@code cpu} from starting the turn that is due at {@code now}. */
    default long stolenNanos(int cpu, long now) {
        return 0;
    }

    /**
     * Asked when a load could miss a store, or a store could be ordered before an earlier one: the greatest age of a
     * store to which that now happens. Zero keeps the order in which they were made.
     */
    long staleNanos();

    /**
     * Asked before an access at {@code place}, unless the last answer for that place said to pass over it.
     *
     * @param site a hash of the cell's name and the kind of access
     */
    Disturbance visit(int place, int site, long now);

    /** Asked when a CPU is to freeze before an access: whether that ends as soon as another CPU makes one in conflict. */
    default boolean watches() {
        return false;
    }

    /** Asked at a {@link Machine#moment}: for how long its CPU is to freeze within its next few accesses, if at all. */
    default long freezeAfterMomentNanos() {
        return 0;
    }

    /**
     * Asked when an interrupt is to come while a CPU waits, where nearly all of them do and can race with nothing. If the
     * answer is not negative, one of the two is put off, so that it comes about this many accesses after the wait instead.
     */
    default int accessesBeforeInterrupt() {
        return -1;
    }
}

package dev.kvmsim.machine;

import org.jspecify.annotations.Nullable;

/**
 * A shared pointer. The machine cannot see which later accesses go through a loaded pointer, so a marked load of one
 * orders them all, as an acquire does.
 */
@Api
public final class Ref<T> extends Location {
    /** False for a {@link Machine#pointer}, whose targets' cells are known. */
    final boolean ordersAllLoads;

    Ref(Machine machine, String name, int index, @Nullable T initial, boolean ordersAllLoads) {
        super(machine, name, index);
        this.ordersAllLoads = ordersAllLoads;
        object = initial;
    }

    @Override
    @Nullable
    Object show(Store store) {
        return store.object;
    }

    @SuppressWarnings("unchecked") // Only a T is ever stored.
    private @Nullable T target(Store store) {
        return (T) store.object;
    }

    /** A plain load, for a pointer that a lock protects. */
    @Api
    public @Nullable T read() {
        return target(load(Access.PLAIN_READ));
    }

    @Api
    public void write(@Nullable T target) {
        store(0, target, Access.PLAIN_WRITE);
    }

    @Api
    public @Nullable T readOnce() {
        return target(load(ordersAllLoads ? Access.READ_ACQUIRE : Access.READ_ONCE));
    }

    @Api
    public void writeOnce(@Nullable T target) {
        store(0, target, Access.WRITE_ONCE);
    }

    @Api
    public void writeRelease(@Nullable T target) {
        store(0, target, Access.WRITE_RELEASE);
    }

    @Api
    public @Nullable T exchange(@Nullable T target, Ordering ordering) {
        reserve();
        T before = peek();
        commit(0, target, ordering);
        return before;
    }

    /** Stores {@code target} if the pointer is {@code expected}, and returns what it was. */
    @Api
    public @Nullable T compareExchange(@Nullable T expected, @Nullable T target, Ordering ordering) {
        reserve();
        T before = peek();
        if (before == expected) {
            commit(0, target, ordering);
        } else {
            abandon();
        }
        return before;
    }

    /** As {@link Cell#relax}. */
    @Api
    public void relax(@Nullable T seen, long maxNanos) {
        awaitStore(object != seen, maxNanos);
    }

    /** The latest value, without an access. For checkers and dumps, never for an algorithm. */
    public @Nullable T peek() {
        return target(this);
    }
}

package dev.kvmsim.machine;

import java.util.function.LongPredicate;
import java.util.function.LongUnaryOperator;

/** A shared 64-bit integer. At every access another CPU may run, an interrupt may arrive and the task may move. */
@Api
public final class Cell extends Location {
    /** Whether it is reached through a pointer, so that its loads depend on the load of that. */
    private final boolean isField;

    Cell(Machine machine, String name, int index, long initial, boolean isField) {
        super(machine, name, index);
        this.isField = isField;
        value = initial;
    }

    @Override
    public boolean isField() {
        return isField;
    }

    @Override
    Object show(Store store) {
        return store.value;
    }

    /** A plain load, for data that a lock or the CPU's own interrupt mask protects. */
    @Api
    public long read() {
        return load(Access.PLAIN_READ, isField).value;
    }

    /** A plain store. */
    @Api
    public void write(long newValue) {
        store(newValue, null, Access.PLAIN_WRITE);
    }

    @Api
    public long readOnce() {
        return load(Access.READ_ONCE, isField).value;
    }

    @Api
    public void writeOnce(long newValue) {
        store(newValue, null, Access.WRITE_ONCE);
    }

    @Api
    public long readAcquire() {
        return load(Access.READ_ACQUIRE, isField).value;
    }

    @Api
    public void writeRelease(long newValue) {
        store(newValue, null, Access.WRITE_RELEASE);
    }

    /** For checkers of ordering: a load that returns the oldest value that the machine allows it to. */
    public long readStalest(Access access) {
        Cpu cpu = machine.step(siteHash, access == Access.PLAIN_READ, machine.accessNanos, this, false);
        return machine.memory.loadStalest(cpu, this, access, isField).value;
    }

    /** For checkers of ordering: a {@link #writeOnce} that is among the delayed ones, if the strategy picks those by place. */
    public void writeSlowest(long newValue) {
        Cpu cpu = beginStore(site, siteHash, Access.WRITE_ONCE);
        cpu.delaysStores |= machine.picksStores;
        machine.memory.store(cpu, this, newValue, null, Access.WRITE_ONCE);
    }

    /** Whether a plain load finds anything but zero. */
    public boolean isSet() {
        return read() != 0;
    }

    /** Whether {@link #readOnce} finds anything but zero. */
    public boolean isSetOnce() {
        return readOnce() != 0;
    }

    public void write(boolean set) {
        write(set ? 1 : 0);
    }

    public void writeOnce(boolean set) {
        writeOnce(set ? 1 : 0);
    }

    /** Adds atomically, and returns the value before. */
    @Api
    public long fetchAdd(long delta, Ordering ordering) {
        reserve();
        return replace(value + delta, ordering);
    }

    @Api
    public long fetchOr(long bits, Ordering ordering) {
        reserve();
        return replace(value | bits, ordering);
    }

    @Api
    public long fetchAnd(long bits, Ordering ordering) {
        reserve();
        return replace(value & bits, ordering);
    }

    /** Applies any function atomically, and returns the value before. The function must make no access. */
    public long fetchUpdate(LongUnaryOperator function, Ordering ordering) {
        reserve();
        return replace(function.applyAsLong(value), ordering);
    }

    @Api
    public long exchange(long newValue, Ordering ordering) {
        reserve();
        return replace(newValue, ordering);
    }

    /** Stores {@code newValue} if the cell holds {@code expected}, and returns what it held. */
    @Api
    public long compareExchange(long expected, long newValue, Ordering ordering) {
        reserve();
        if (value == expected) {
            return replace(newValue, ordering);
        }
        abandon();
        return value;
    }

    private long replace(long newValue, Ordering ordering) {
        long before = value;
        commit(newValue, null, ordering);
        return before;
    }

    /** Spins until a value passes the test, and returns it. It orders nothing. */
    @Api
    public long spinUntil(LongPredicate test) {
        return spin(test, Access.READ_ONCE);
    }

    /** As {@link #spinUntil}, with an acquire by the load that passes. */
    @Api
    public long spinUntilAcquire(LongPredicate test) {
        return spin(test, Access.READ_ACQUIRE);
    }

    private long spin(LongPredicate test, Access access) {
        while (true) {
            long seen = load(access, isField).value;
            if (test.test(seen)) {
                return seen;
            }
            relax(seen, Nanos.NEVER);
        }
    }

    /**
     * The pause in a spin loop that has just loaded {@code seen}. It returns once the cell may have changed, after an
     * interrupt, or after {@code maxNanos}.
     */
    public void relax(long seen, long maxNanos) {
        awaitStore(value != seen, maxNanos);
    }

    /** The latest value, without an access. For checkers and dumps, never for an algorithm. */
    public long peek() {
        return value;
    }
}

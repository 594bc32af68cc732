package dev.kvmsim.machine;

/**
 * Four bytes of the memory that compiled code runs in. Unlike a {@link Cell}, it is reached by its address, so each
 * access names its own place in the code, may cover only some of the bytes, and may depend on an earlier load.
 */
public final class Word extends Location {
    /** Set in what {@link #load} returns if a load from an address that is made of the value must say so. */
    public static final long UNORDERED = 1L << Integer.SIZE;

    /** The mask of all four bytes. */
    public static final int WHOLE = -1;

    /** Says what is in a memory. Only traces ask. */
    public interface Legend {
        /** What lies in the bytes of {@code mask}, in the word at {@code address}. */
        String nameAt(int address, int mask);

        /** What that holds, if the word has these contents. */
        String show(int address, int mask, int contents);

        /** The CPU whose per-CPU data it is, or -1. */
        int cpuAt(int address);
    }

    private final Legend legend;
    private final int address;

    /** The bytes that the latest access was to. */
    private int accessed = WHOLE;

    public Word(Machine machine, Legend legend, int address, int initial) {
        super(machine, machine.anyWord, -1);
        this.legend = legend;
        this.address = address;
        value = initial;
    }

    @Override
    public String name() {
        return legend.nameAt(address, WHOLE);
    }

    @Override
    Object show(Store store) {
        return store.value;
    }

    /** The CPU whose per-CPU data it is, or -1. */
    public int ownerCpu() {
        return legend.cpuAt(address);
    }

    /** The name of what the latest access was to, which may be a part of the word. */
    public String accessedName() {
        return legend.nameAt(address, accessed);
    }

    /** What that holds, if the word has these contents. */
    public String showAccessed(int contents) {
        return legend.show(address, accessed, contents);
    }

    /** Returns the contents in the low half, with {@link #UNORDERED}. */
    public long load(Site at, Access access, int mask, boolean dependent) {
        Cpu cpu = beginLoad(at, at.hash, access);
        accessed = mask;
        Store store =
                machine.memory.load(cpu, this, access.acquires && !at.orders() ? Access.READ_ONCE : access, dependent);
        return (store.value & 0xffff_ffffL) | (machine.memory.isUnordered(cpu, store) ? UNORDERED : 0);
    }

    /** Stores the bits of {@code contents} that are in {@code mask}. */
    public void store(Site at, Access asked, int contents, int mask) {
        Cpu cpu = beginStore(at, at.hash, asked);
        accessed = mask;
        Access access = asked.releases && !at.orders() ? Access.WRITE_ONCE : asked;
        if (mask == WHOLE) {
            machine.memory.store(cpu, this, contents, null, access);
        } else {
            machine.memory.storePart(cpu, this, (peek() & ~mask) | (contents & mask), access);
        }
    }

    /** Starts a read-modify-write and returns the contents. Nothing else runs until it is committed or failed. */
    public int beginUpdate(Site at, int mask) {
        reserve(at, at.hash);
        accessed = mask;
        return peek();
    }

    public void commitUpdate(Site at, int contents, Ordering ordering) {
        commit(contents, null, ordering == Ordering.RELAXED || at.orders() ? ordering : Ordering.RELAXED);
    }

    public void failUpdate() {
        abandon();
    }

    /** A store-release that is part of a step of the kernel's own, and that no CPU can then miss. */
    public void publish(int contents) {
        accessed = WHOLE;
        machine.memory.storeAtOnce(machine.current, this, contents);
    }

    /** Changes the contents behind the memory model's back. For checkers' own data, never for an algorithm's. */
    public void poke(int contents) {
        value = contents;
        older = null;
    }

    /** The latest contents, without an access. */
    public int peek() {
        return (int) value;
    }

    /** As {@link Cell#relax}. */
    public void relax(int seen, long maxNanos) {
        awaitStore(peek() != seen, maxNanos);
    }
}

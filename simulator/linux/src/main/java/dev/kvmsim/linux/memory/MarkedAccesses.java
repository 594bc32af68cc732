package dev.kvmsim.linux.memory;

import dev.kvmsim.kernel.Crash;
import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Ordering;
import dev.kvmsim.machine.Word;
import org.jspecify.annotations.Nullable;

/** {@code READ_ONCE()}, atomics and barriers: the instructions that asm/sim.h declares, with its numbers. */
public final class MarkedAccesses {
    private static final Ordering[] ORDERINGS = {Ordering.RELAXED, Ordering.ACQUIRE, Ordering.RELEASE, Ordering.FULL};
    private static final Barrier.Kind[] BARRIERS = {Barrier.Kind.FULL, Barrier.Kind.READ, Barrier.Kind.WRITE};
    private static final int RELAXED = 0;
    private static final int SWAP = 0;
    private static final int ADD = 1;
    private static final int AND = 2;
    private static final int OR = 3;
    private static final long LONG_SPIN_NANOS = 5 * Nanos.MILLISECOND;

    private static final int BUSY_FUEL = Registers.FULL_FUEL - 20_000;

    private MarkedAccesses() {}

    /** The bits of its word that an access covers. Real machines cannot make one that straddles two in one piece. */
    private static int mask(int address, int bytes) {
        if ((address & 3) + bytes > Integer.BYTES) {
            throw Crash.oops(
                    "BUG: unable to handle kernel unaligned atomic access at address: " + AddressMap.hex(address));
        }
        return (Word.WHOLE >>> (Integer.SIZE - bytes * Byte.SIZE)) << LinearMemory.shift(address);
    }

    @Import("sim_load")
    public static int load(int address, int bytes, int order, int tag, int place, Registers registers) {
        LinearMemory memory = registers.memory;
        Page page = memory.page(address);
        int mask = mask(address, bytes);
        Word word = page.words[Page.index(address)];
        int contents;
        if (word == null && registers.unobserved != 0) {
            contents = page.values[Page.index(address)];
        } else {

            if (memory.places.has(place, Remedy.END_LONG_SPINS)
                    && registers.spunAt - registers.spinningSince > LONG_SPIN_NANOS) {
                registers.spinningSince = registers.spunAt;
                memory.kernel.scheduler().requestReschedHere();
            }
            boolean acquires = order != RELAXED || memory.places.has(place, Remedy.ACQUIRE_LOADS);
            Access access = acquires ? Access.READ_ACQUIRE : Access.READ_ONCE;
            contents = Accesses.loadShared(
                    page,
                    word != null ? word : memory.share(page, address),
                    address,
                    mask,
                    access,
                    tag,
                    place,
                    registers);
            if (acquires && word != memory.special) {
                noteOrdering(place, registers);
            }
        }
        registers.lastAddress = address;
        registers.lastValue = contents;
        return (contents & mask) >>> LinearMemory.shift(address);
    }

    @Import("sim_store")
    public static void store(int address, int bytes, int order, int value, int tag, int place, Registers registers) {
        if (registers.fuel < BUSY_FUEL && registers.memory.places.has(place, Remedy.YIELD_WHEN_BUSY)) {
            registers
                    .memory
                    .kernel
                    .tasks()
                    .sleep(Nanos.MICROSECOND); // The fuel stays spent, so an endless loop still shows.
        }
        Access access = order == RELAXED ? Access.WRITE_ONCE : Access.WRITE_RELEASE;
        Page page = registers.memory.page(address);
        Accesses.storeShared(
                page, address, value << LinearMemory.shift(address), mask(address, bytes), access, place, registers);
    }

    @Import("sim_update")
    public static int update(
            int address, int bytes, int order, int operation, int operand, int tag, int place, Registers registers) {
        int mask = mask(address, bytes);
        Word word = reserve(address, mask, place, registers);
        int contents = word != null ? word.peek() : registers.memory.peek(address);
        int before = (contents & mask) >>> LinearMemory.shift(address);
        int after = switch (operation) {
            case SWAP -> operand;
            case ADD -> before + operand;
            case AND -> before & operand;
            case OR -> before | operand;
            default -> before ^ operand;
        };
        commit(
                word,
                address,
                (contents & ~mask) | ((after << LinearMemory.shift(address)) & mask),
                ORDERINGS[order],
                place,
                registers);
        return before;
    }

    @Import("sim_cmpxchg")
    public static int compareExchange(
            int address, int bytes, int order, int expected, int value, int tag, int place, Registers registers) {
        int mask = mask(address, bytes);
        Word word = reserve(address, mask, place, registers);
        int contents = word != null ? word.peek() : registers.memory.peek(address);
        int shift = LinearMemory.shift(address);
        if (((contents ^ (expected << shift)) & mask) == 0) {
            boolean remedied = order == RELAXED && registers.memory.places.has(place, Remedy.RELEASE_CMPXCHG);
            commit(
                    word,
                    address,
                    (contents & ~mask) | ((value << shift) & mask),
                    remedied ? Ordering.RELEASE : ORDERINGS[order],
                    place,
                    registers);
        } else if (word != null) {
            word.failUpdate();
            registers.lastAddress = address;
            registers.lastValue = contents;
        }
        return (contents & mask) >>> shift;
    }

    /** Takes the step of a read-modify-write. Returns null if it is to be made outside the memory model. */
    private static @Nullable Word reserve(int address, int mask, int place, Registers registers) {
        LinearMemory memory = registers.memory;
        Page page = memory.page(address);
        Word word = page.words[Page.index(address)];
        if (word == memory.special || registers.unobserved != 0) {
            return null;
        }
        word = memory.shareForStore(page, address, word);
        memory.beforeAccess(address, mask, Access.RMW_RELAXED, place, registers);
        word.beginUpdate(memory.site(place), mask);
        memory.afterAccess(address, mask, Access.RMW_RELAXED, place, registers);
        registers.dependency = registers.epoch;
        registers.anyDependency = registers.epoch;
        return page.words[Page.index(address)] == memory.special ? null : word;
    }

    private static void commit(
            @Nullable Word word, int address, int contents, Ordering ordering, int place, Registers registers) {
        if (word == null) {
            registers.memory.poke(address, contents, Word.WHOLE);
            return;
        }
        word.commitUpdate(registers.memory.site(place), contents, ordering);
        if (ordering == Ordering.ACQUIRE || ordering == Ordering.FULL) {
            noteOrdering(place, registers);
        }
    }

    @Import("sim_barrier")
    public static void barrier(int kind, int tag, int place, Registers registers) {
        if (registers.unobserved == 0) {
            registers.memory.barrier(place).execute(BARRIERS[kind]);
            if (BARRIERS[kind] != Barrier.Kind.WRITE) {
                noteOrdering(place, registers);
            }
        }
    }

    /** It orders no load, as that would hide a missing acquire in the lock. */
    @Import("sim_order_lock")
    public static void orderLock(int tag, int place, Registers registers) {
        if (registers.unobserved == 0) {
            registers.memory.machine.orderStores();
        }
    }

    private static void noteOrdering(int place, Registers registers) {
        if (registers.unobserved == 0 && registers.memory.site(place).orders()) {
            registers.orderLoads();
        }
    }
}

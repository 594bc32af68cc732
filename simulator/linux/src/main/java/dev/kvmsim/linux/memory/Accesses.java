package dev.kvmsim.linux.memory;

import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Word;

/**
 * The loads and stores that the compiler made of plain C. Compiled code calls these with the address's dependency tag
 * and its own place.
 */
public final class Accesses {
    private Accesses() {}

    public static int load8(int address, int tag, int place, Registers registers) {
        return (loadWord(address, 0xff << LinearMemory.shift(address), tag, place, registers)
                        >>> LinearMemory.shift(address))
                & 0xff;
    }

    public static int load16(int address, int tag, int place, Registers registers) {
        int low = loadWord(address, 0xffff << LinearMemory.shift(address), tag, place, registers)
                >>> LinearMemory.shift(address);
        return ((address & 3) < 3 ? low : low | loadRest(address, 0xffff, tag, place, registers)) & 0xffff;
    }

    public static int load32(int address, int tag, int place, Registers registers) {
        int low = loadWord(address, Word.WHOLE << LinearMemory.shift(address), tag, place, registers);
        return (address & 3) == 0
                ? low
                : (low >>> LinearMemory.shift(address)) | loadRest(address, Word.WHOLE, tag, place, registers);
    }

    public static long load64(int address, int tag, int place, Registers registers) {
        long low = Integer.toUnsignedLong(load32(address, tag, place, registers));
        int dependency = registers.dependency;
        long high = load32(address + Integer.BYTES, tag, place, registers);
        registers.dependency |= dependency;
        return (high << Integer.SIZE) | low;
    }

    /** The bytes of an unaligned load that are in the next word. */
    private static int loadRest(int address, int mask, int tag, int place, Registers registers) {
        int dependency = registers.dependency;
        int next = loadWord(address + Integer.BYTES, mask >>> -LinearMemory.shift(address), tag, place, registers);
        registers.dependency |= dependency;
        return next << (Integer.SIZE - LinearMemory.shift(address));
    }

    private static int loadWord(int address, int mask, int tag, int place, Registers registers) {
        Page page = registers.memory.page(address);
        Word word = page.words[Page.index(address)];
        if (word != null) {
            return loadShared(page, word, address, mask, Access.PLAIN_READ, tag, place, registers);
        }
        registers.dependency = page.owner == null ? tag : loadFromStack(page, address, mask, tag, place, registers);
        return page.values[Page.index(address)];
    }

    /** Returns the tag of a bare word on a stack. */
    private static int loadFromStack(Page page, int address, int mask, int tag, int place, Registers registers) {
        if (page.owner != registers && registers.unobserved == 0) {
            registers.memory.afterAccess(address, mask, Access.PLAIN_READ, place, registers);
        }
        return tag | registers.anyDependency;
    }

    static int loadShared(
            Page page, Word word, int address, int mask, Access access, int tag, int place, Registers registers) {
        LinearMemory memory = registers.memory;
        if (word == memory.special || registers.unobserved != 0) {
            return loadOutsideModel(address, place, registers);
        }
        memory.beforeAccess(address, mask, access, place, registers);
        long loaded = word.load(memory.site(place), access, mask, (tag & registers.epoch) != 0);
        memory.afterAccess(address, mask, access, place, registers);
        if (page.words[Page.index(address)] == memory.special) {
            memory.readSpecial(address); // It was freed while this CPU stood before the access.
        }
        int unordered = (loaded & Word.UNORDERED) != 0 ? registers.epoch : 0;
        registers.anyDependency |= unordered;
        registers.dependency = tag | unordered;
        return (int) loaded;
    }

    private static int loadOutsideModel(int address, int place, Registers registers) {
        LinearMemory memory = registers.memory;
        if (registers.unobserved == 0) {
            memory.machine.step(memory.site(place)); // Time must pass in a loop that watches jiffies.
        }
        registers.dependency = 0;
        return memory.peek(address);
    }

    public static void store8(int base, int value, int offset, int place, Registers registers) {
        store(base + offset, value, 0xff, place, registers);
    }

    public static void store16(int base, int value, int offset, int place, Registers registers) {
        store(base + offset, value, 0xffff, place, registers);
    }

    public static void store32(int base, int value, int offset, int place, Registers registers) {
        store(base + offset, value, Word.WHOLE, place, registers);
    }

    public static void store64(int base, long value, int offset, int place, Registers registers) {
        store32(base, (int) value, offset, place, registers);
        store32(base, (int) (value >>> Integer.SIZE), offset + Integer.BYTES, place, registers);
    }

    private static void store(int address, int value, int mask, int place, Registers registers) {
        int shift = LinearMemory.shift(address);
        storeWord(address, value << shift, mask << shift, place, registers);
        if (shift != 0 && mask >>> -shift != 0) {
            storeWord(address + Integer.BYTES, value >>> -shift, mask >>> -shift, place, registers);
        }
    }

    private static void storeWord(int address, int contents, int mask, int place, Registers registers) {
        Page page = registers.memory.page(address);
        int index = Page.index(address);
        if (page.words[index] == null && (page.owner == registers || registers.unobserved != 0)) {
            page.values[index] = (page.values[index] & ~mask) | (contents & mask);
        } else {
            storeShared(page, address, contents, mask, Access.PLAIN_WRITE, place, registers);
        }
    }

    static void storeShared(
            Page page, int address, int contents, int mask, Access access, int place, Registers registers) {
        LinearMemory memory = registers.memory;
        Word word = page.words[Page.index(address)];
        if (word == memory.special || registers.unobserved != 0) {
            memory.poke(address, contents, mask);
            return;
        }
        word = memory.shareForStore(page, address, word);
        memory.beforeAccess(address, mask, access, place, registers);
        word.store(memory.site(place), access, contents, mask);
        memory.afterAccess(address, mask, access, place, registers);
        if (page.words[Page.index(address)] == memory.special) {
            memory.writeSpecial(address); // As for a load.
        } else if (access != Access.PLAIN_WRITE) {
            memory.tellWatchers(word, contents);
        }
    }

    /** {@code memset()}. */
    public static void fill(int to, int value, int bytes, int tag, int place, Registers registers) {
        int pattern = (value & 0xff) * 0x0101_0101;
        for (int done = 0; Integer.compareUnsigned(done, bytes) < 0; ) {
            boolean whole = ((to + done) & 3) == 0 && Integer.compareUnsigned(bytes - done, Integer.BYTES) >= 0;
            store(to + done, pattern, whole ? Word.WHOLE : 0xff, place, registers);
            done += whole ? Integer.BYTES : 1;
            Execution.turn(place, registers);
        }
    }

    /** {@code memmove()}. */
    public static void copy(int to, int from, int bytes, int tag, int place, Registers registers) {
        int stride = ((to | from | bytes) & 3) == 0 ? Integer.BYTES : 1;
        boolean backwards = Integer.compareUnsigned(to - from, bytes) < 0;
        for (int done = 0; done != bytes; done += stride) {
            int at = backwards ? bytes - stride - done : done;
            int value =
                    stride == 1 ? load8(from + at, tag, place, registers) : load32(from + at, tag, place, registers);
            store(to + at, value, stride == 1 ? 0xff : Word.WHOLE, place, registers);
            Execution.turn(place, registers);
        }
    }
}

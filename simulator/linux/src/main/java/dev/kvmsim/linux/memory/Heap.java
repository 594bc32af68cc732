package dev.kvmsim.linux.memory;

import dev.kvmsim.kernel.Crash;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.kernel.memory.Block;
import dev.kvmsim.linux.symbols.DataType;
import dev.kvmsim.linux.symbols.Symbols;
import dev.kvmsim.machine.Word;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives addresses to the kernel's {@link Block}s. As with slabs, each size is rounded up to a power of two and is aligned
 * to it, up to a page. Space that is not allocated is marked, so every touch of it is noticed.
 */
public final class Heap {
    /** What memory holds until it is initialised. */
    static final int POISON = 0x6b6b_6b6b;

    private static final int SMALLEST_BYTES = 16;

    /** Freed space of each size waits behind this much more before it is used again. */
    private static final int QUARANTINE_BYTES = 256 << 10;

    /** One allocation. {@code label} tells it from others of its {@code kind}. */
    public record Allocation(int address, int bytes, Block block, String kind, Object label) {
        /** Whether the C asked for so many bytes, and so the kind names no struct. */
        boolean isRaw() {
            return kind.equals("kmalloc") || kind.equals("page");
        }

        Optional<DataType> typeIn(Symbols symbols) {
            return isRaw() ? Optional.empty() : symbols.struct(kind);
        }

        String name() {
            return kind + "[" + label + "]";
        }
    }

    private static final class SizeClass {
        private final Deque<Integer> freed = new ArrayDeque<>();
        private int next;
        private int end;
    }

    private final LinearMemory memory;
    private final Allocator allocator;
    private final SizeClass[] classes =
            Stream.generate(SizeClass::new).limit(Integer.SIZE).toArray(SizeClass[]::new);

    /** The latest at each address, freed or not. */
    private final NavigableMap<Integer, Allocation> allocations = new TreeMap<>();

    private int top = AddressMap.HEAP;
    private int count;

    Heap(LinearMemory memory, Allocator allocator) {
        this.memory = memory;
        this.allocator = allocator;
    }

    /** Returns the address, or 0 if there is no room. It makes no step. */
    public int allocate(String kind, int bytes, boolean zeroed) {
        Block block = bytes <= 0 || bytes > AddressMap.END / 2 ? null : allocator.tryAllocate(kind, bytes);
        if (block == null) {
            return 0;
        }
        int address = place(block, kind, bytes, zeroed);
        if (address == 0) {
            allocator.release(block);
        }
        return address;
    }

    /** Finds room for a block that is already allocated, so that C can free it. Returns 0 if there is none. */
    public int place(Block block, String kind, int bytes, boolean zeroed) {
        int address = findRoom(slotBytes(bytes));
        if (address != 0) {
            block.placeAt(address);
            allocations.put(address, new Allocation(address, bytes, block, kind, ++count));
            mark(address, bytes, null, zeroed ? 0 : POISON);
        }
        return address;
    }

    private static int slotBytes(int bytes) {
        return Integer.highestOneBit(Math.max(bytes, SMALLEST_BYTES) - 1) << 1;
    }

    private SizeClass classOf(int slotBytes) {
        return classes[Integer.numberOfTrailingZeros(slotBytes)];
    }

    private int findRoom(int slotBytes) {
        SizeClass sizeClass = classOf(slotBytes);
        int growth = Math.max(slotBytes, AddressMap.PAGE_BYTES);
        boolean full = sizeClass.next == sizeClass.end && growth > AddressMap.END - top;
        if (full || (long) sizeClass.freed.size() * slotBytes > QUARANTINE_BYTES) {
            return sizeClass.freed.isEmpty() ? 0 : sizeClass.freed.remove();
        }
        if (sizeClass.next == sizeClass.end) {
            sizeClass.next = top;
            sizeClass.end = top + growth;
            for (; top < sizeClass.end; top += AddressMap.PAGE_BYTES) {
                Page page = new Page(null);
                Arrays.fill(page.words, memory.special);
                memory.map(top, page);
            }
        }
        sizeClass.next += slotBytes;
        return sizeClass.next - slotBytes;
    }

    private void mark(int address, int bytes, @Nullable Word word, int value) {
        for (int at = address; at < address + bytes; at += Integer.BYTES) {
            Page page = memory.page(at);
            page.words[Page.index(at)] = word;
            page.values[Page.index(at)] = value;
        }
    }

    /** It makes no step. */
    public void free(int address) {
        Allocation allocation = allocations.get(address);
        if (allocation == null) {
            throw Crash.oops("BUG: unable to handle kernel free of address: " + AddressMap.hex(address)
                    + ", which was never allocated");
        }
        if (!allocation.block.isFreed()) {
            mark(address, allocation.bytes, memory.special, POISON);
            classOf(slotBytes(allocation.bytes)).freed.add(address);
        }
        allocator.release(allocation.block);
    }

    /** The size of the live allocation that starts at {@code address}, or 0. */
    public int sizeAt(int address) {
        Allocation allocation = allocations.get(address);
        return allocation == null || allocation.block.isFreed() ? 0 : allocation.bytes;
    }

    /** Gives an allocation what people know it by, such as its task. */
    public void label(int address, Object label) {
        allocations.computeIfPresent(
                address, (key, old) -> new Allocation(address, old.bytes, old.block, old.kind, label));
    }

    Optional<Allocation> liveAt(int address) {
        return Optional.ofNullable(allocations.get(address)).filter(allocation -> !allocation.block.isFreed());
    }

    List<Allocation> live() {
        return allocations.values().stream()
                .filter(allocation -> !allocation.block.isFreed())
                .toList();
    }

    Optional<Allocation> around(int address) {
        return Optional.ofNullable(allocations.floorEntry(address))
                .map(Map.Entry::getValue)
                .filter(allocation -> address - allocation.address < allocation.bytes);
    }

    /** The running code has touched space that is not allocated. */
    void reportTouch(int address, boolean writes) {
        Block block = around(address).orElseThrow(() -> AddressMap.pageFault(address)).block;
        allocator.reportTouch(block, address, writes);
    }
}

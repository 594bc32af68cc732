package dev.kvmsim.linux.memory;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Finds what the C has allocated and lost, as kmemleak does: any word that points into an object keeps it. A pointer that
 * is only in a local variable is not seen, so ask when the C has nothing in hand.
 */
public final class Leaks {

    private final LinearMemory memory;
    private final Set<Heap.Allocation> reached = new HashSet<>();
    private final Deque<Heap.Allocation> unscanned = new ArrayDeque<>();

    private Leaks(LinearMemory memory) {
        this.memory = memory;
    }

    /** A few words on each. */
    public static List<String> in(LinearMemory memory) {
        Leaks leaks = new Leaks(memory);
        List<Heap.Allocation> live = memory.heap().live();
        live.stream().filter(allocation -> !allocation.isRaw()).forEach(leaks::reach);
        for (int page = AddressMap.STATICS; page < AddressMap.HEAP; page += AddressMap.PAGE_BYTES) {
            if (memory.isTouched(page)) {
                leaks.scan(page, AddressMap.PAGE_BYTES);
            }
        }
        for (Heap.Allocation next = leaks.unscanned.poll(); next != null; next = leaks.unscanned.poll()) {
            leaks.scan(next.address(), next.bytes());
        }
        return live.stream()
                .filter(allocation -> !leaks.reached.contains(allocation))
                .map(allocation -> "the " + allocation.bytes() + " bytes of " + allocation.name())
                .toList();
    }

    private void scan(int start, int bytes) {
        for (int address = start; address < start + bytes; address += Integer.BYTES) {
            int value = memory.peekQuietly(address);
            if (value >= AddressMap.HEAP && value < AddressMap.END) {
                memory.heap().around(value).ifPresent(this::reach);
            }
        }
    }

    private void reach(Heap.Allocation allocation) {
        if (reached.add(allocation)) {
            unscanned.add(allocation);
        }
    }
}

package dev.kvmsim.linux.memory;

import dev.kvmsim.kernel.Crash;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;

/** Gives each task its C stack, which is unmapped again when the task is gone. */
public final class Stacks {
    private static final int SLOT_BYTES = 2 * AddressMap.STACK_BYTES;
    private static final int MOST = (AddressMap.HEAP - AddressMap.STACKS) / SLOT_BYTES;

    private final LinearMemory memory;
    private final List<String> owners = new ArrayList<>();
    private final Deque<Integer> vacant = new ArrayDeque<>();

    Stacks(LinearMemory memory) {
        this.memory = memory;
    }

    /** The registers of a new task, with an empty stack. */
    public Registers open(String owner, Object[] services) {
        if (owners.size() < MOST) {
            vacant.addFirst(owners.size());
            owners.add("");
        } else if (vacant.isEmpty()) {
            throw Crash.unsupported("more than " + MOST + " tasks at once");
        }
        int slot = vacant.removeFirst();
        owners.set(slot, owner);
        Registers registers =
                new Registers(memory, services, AddressMap.STACKS + slot * SLOT_BYTES + AddressMap.STACK_BYTES);
        for (int offset = 0; offset < AddressMap.STACK_BYTES; offset += AddressMap.PAGE_BYTES) {
            memory.map(registers.stack + offset, new Page(registers));
        }
        return registers;
    }

    public void close(Registers registers) {
        for (int offset = 0; offset < AddressMap.STACK_BYTES; offset += AddressMap.PAGE_BYTES) {
            memory.map(registers.stack + offset, null);
        }
        vacant.addLast((registers.stack - AddressMap.STACKS) / SLOT_BYTES);
    }

    /** Whose stack an address is on, and how far from its top. */
    Optional<String> describe(int address) {
        int slot = (address - AddressMap.STACKS) / SLOT_BYTES;
        return slot < owners.size()
                ? Optional.of("stack(" + owners.get(slot) + ")-" + (SLOT_BYTES - address % SLOT_BYTES))
                : Optional.empty();
    }
}

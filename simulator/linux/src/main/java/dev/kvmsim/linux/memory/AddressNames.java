package dev.kvmsim.linux.memory;

import dev.kvmsim.linux.symbols.Symbols;
import dev.kvmsim.machine.Word;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Names addresses for traces. As with the models' cells, the CPU or object that one belongs to comes last. */
record AddressNames(Symbols symbols, StaticData.Section perCpu, Heap heap, Stacks stacks) implements Word.Legend {
    @Override
    public String nameAt(int address) {
        return describe(address, true).orElseGet(() -> "0x" + AddressMap.hex(address));
    }

    /** A static variable's address is small enough to be a count or a lock's word. */
    @Override
    public @Nullable String target(int value) {
        boolean pointer = value >= AddressMap.PER_CPU && value < AddressMap.END && value % Integer.BYTES == 0;
        return pointer ? describe(value, false).map(name -> "&" + name).orElse(null) : null;
    }

    /** An object and its first field have one address. {@code field} says which is meant. */
    private Optional<String> describe(int address, boolean field) {
        if (address >= AddressMap.HEAP) {
            return heap.around(address).map(allocation -> inHeap(allocation, address - allocation.address(), field));
        }
        if (address >= AddressMap.STACKS) {
            return stacks.describe(address);
        }
        if (address < AddressMap.PER_CPU) {
            return variable(address, field);
        }
        int offset = address % AddressMap.PER_CPU_BYTES;
        String cpu = "[" + (address - AddressMap.PER_CPU) / AddressMap.PER_CPU_BYTES + "]";
        return perCpu.contains(perCpu.start() + offset)
                ? variable(perCpu.start() + offset, field).map(name -> name + cpu)
                : field ? Optional.of("percpu+" + offset + cpu) : Optional.empty();
    }

    private Optional<String> variable(int address, boolean field) {
        return symbols.variableAt(address).map(variable -> {
            int offset = address - variable.address();
            return variable.name() + (field || offset != 0 ? symbols.path(variable, offset, Integer.BYTES) : "");
        });
    }

    private String inHeap(Heap.Allocation allocation, int offset, boolean field) {
        String path = !field && offset == 0
                ? ""
                : symbols.path(allocation.kind(), offset, Integer.BYTES).orElse("+" + offset);
        return allocation.kind() + path + "[" + allocation.label() + "]";
    }
}

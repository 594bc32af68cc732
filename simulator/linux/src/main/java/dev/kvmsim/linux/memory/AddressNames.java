package dev.kvmsim.linux.memory;

import dev.kvmsim.linux.symbols.DataType;
import dev.kvmsim.linux.symbols.Symbols;
import dev.kvmsim.machine.Word;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** Says in the terms of the C what lies at an address, as in {@code rcu_data[3].cpu_no_qs}, and what a value means. */
final class AddressNames implements Word.Legend {
    private static final Pattern HOLDS_BITS = Pattern.compile("mask|flags|\\.val$|\\.owner$|lock$");

    /** Counts and sequence numbers stay below this. */
    private static final int LARGEST_DECIMAL = 1 << 24;

    /**
     * An object in memory.
     *
     * @param prefix what its fields' paths follow
     */
    private record Holder(String prefix, Optional<DataType> type, int start) {}

    /** The bytes of one access, and the field that they are in. */
    private record Part(Holder holder, DataType.Field field) {
        Optional<DataType> target() {
            return holder.type.flatMap(type -> type.targetOf(field));
        }
    }

    private final LinearMemory memory;
    private final Symbols symbols;
    private final StaticData.Section perCpu;
    private final DynamicObjects dynamic;

    /** Those outside the heap, which never change their meaning, by address and size. */
    private final Map<Long, Optional<Part>> fixed = new HashMap<>();

    AddressNames(LinearMemory memory, Symbols symbols, StaticData.Section perCpu) {
        this.memory = memory;
        this.symbols = symbols;
        this.perCpu = perCpu;
        dynamic = new DynamicObjects(memory, symbols, perCpu);
    }

    @Override
    public String nameAt(int address, int mask) {
        return partAt(address, mask)
                .map(part -> DynamicObjects.join(part.holder.prefix, part.field.path()))
                .orElseGet(() -> "0x" + AddressMap.hex(address));
    }

    @Override
    public int cpuAt(int address) {
        return address >= AddressMap.PER_CPU && address < AddressMap.STACKS
                ? (address - AddressMap.PER_CPU) / AddressMap.PER_CPU_BYTES
                : -1;
    }

    /** The compiler may load one byte of a field, or store to several fields at once. All of both are shown. */
    @Override
    public String show(int address, int mask, int contents) {
        Optional<Part> part = partAt(address, mask);
        Optional<DataType.Field> field = part.map(Part::field);
        int bits = mask | field.map(found -> bitsOf(found, mask)).orElse(0);
        int value = (contents & bits) >>> Integer.numberOfTrailingZeros(bits);
        boolean pointer = field.filter(DataType.Field::isPointer).isPresent();
        if (pointer && value == 0) {
            return "NULL";
        }
        // A static variable's address is small enough to be a count or a lock's word.
        Optional<String> target = pointer || (bits == Word.WHOLE && value >= AddressMap.STACKS)
                ? target(value, part.flatMap(Part::target).map(DataType::size).orElse(Integer.BYTES))
                : Optional.empty();
        boolean inHex = pointer
                || value > LARGEST_DECIMAL
                || value < -LARGEST_DECIMAL
                || (value > 1 && HOLDS_BITS.matcher(nameAt(address, mask)).find());
        return target.orElse(inHex ? "0x" + Integer.toHexString(value) : Integer.toString(value));
    }

    private static int bitsOf(DataType.Field field, int mask) {
        int from = Math.max(0, firstByte(mask) + field.lead());
        int to = Math.min(Integer.BYTES, firstByte(mask) + field.lead() + field.size());
        return to <= from ? 0 : (Word.WHOLE >>> (Integer.SIZE - (to - from) * Byte.SIZE)) << (from * Byte.SIZE);
    }

    private static int firstByte(int mask) {
        return Integer.numberOfTrailingZeros(mask) / Byte.SIZE;
    }

    /** An object and its first field have one address, and {@code bytes} says which is meant. */
    private Optional<String> target(int pointer, int bytes) {
        if (pointer < AddressMap.STATICS || pointer >= AddressMap.END) {
            return memory.places.functionAt(pointer);
        }
        int offset = pointer - perCpu.start();
        if (!perCpu.contains(pointer)
                && offset > 0
                && offset < AddressMap.PER_CPU_BYTES
                && dynamic.perCpuAt(offset)
                        .filter(found -> found.start() == offset && found.bytes() == bytes)
                        .isPresent()) {
            return Optional.of("per-CPU+" + offset);
        }
        // Locks keep flags in the low bits of their owner's address.
        int flags = pointer >= AddressMap.HEAP ? pointer % Long.BYTES : 0;
        Optional<Holder> flagged = holderOf(pointer)
                .filter(holder ->
                        flags != 0 && holder.start == pointer - flags && holder.prefix.startsWith("task_struct["));
        if (flagged.isPresent()) {
            return Optional.of("&" + flagged.get().prefix + "|" + flags);
        }
        return holderOf(pointer).filter(holder -> pointer % Integer.BYTES == 0).map(holder -> {
            if (pointer == holder.start
                    && (bytes <= Long.BYTES || holder.type.map(DataType::size).orElse(0) <= bytes)) {
                return holder.prefix.endsWith("->") ? holder.prefix.replaceFirst("->$", "") : "&" + holder.prefix;
            }
            String path = fieldOf(holder, pointer, bytes).path().replaceFirst("\\.(next|first)$", "");
            return "&" + DynamicObjects.join(holder.prefix, path);
        });
    }

    private Optional<Part> partAt(int word, int mask) {
        int address = word + firstByte(mask);
        int bytes = Integer.bitCount(mask) / Byte.SIZE;
        return address < AddressMap.PER_CPU
                ? fixed.computeIfAbsent((long) address << Byte.SIZE | bytes, key -> findPart(address, bytes))
                : findPart(address, bytes);
    }

    private Optional<Part> findPart(int address, int bytes) {
        return holderOf(address).map(holder -> new Part(holder, fieldOf(holder, address, bytes)));
    }

    private static DataType.Field fieldOf(Holder holder, int address, int bytes) {
        int offset = address - holder.start;
        return holder.type
                .flatMap(type -> type.fieldAt(offset, bytes))
                .orElseGet(() -> new DataType.Field(offset == 0 ? "" : "+" + offset, bytes));
    }

    private Optional<Holder> holderOf(int address) {
        if (address >= AddressMap.HEAP) {
            return memory.heap().around(address).map(allocation -> inHeap(allocation, address));
        }
        if (address >= AddressMap.STACKS) {
            return memory.stacks().describe(address).map(name -> new Holder(name, Optional.empty(), address));
        }
        return address < AddressMap.PER_CPU ? variable(address, "", 0) : inPerCpu(address);
    }

    /** {@code shift} leads from the variable's own address to that of the copy which is meant. */
    private Optional<Holder> variable(int address, String suffix, int shift) {
        return symbols.variableAt(address)
                .map(variable ->
                        new Holder(variable.name() + suffix, symbols.typeOf(variable), variable.address() + shift));
    }

    private Optional<Holder> inPerCpu(int address) {
        int offset = address % AddressMap.PER_CPU_BYTES;
        int area = address - offset;
        String cpu = "[" + cpuAt(address) + "]";
        if (perCpu.contains(perCpu.start() + offset)) {
            return variable(perCpu.start() + offset, cpu, area - perCpu.start());
        }
        return dynamic.perCpuAt(offset)
                .map(found -> new Holder(found.pointer() + cpu, Optional.of(found.type()), area + found.start()))
                .or(() -> Optional.of(new Holder("percpu" + cpu, Optional.empty(), area)));
    }

    private Holder inHeap(Heap.Allocation allocation, int address) {
        Optional<DataType> declared = allocation.typeIn(symbols);
        Optional<DynamicObjects.Pointee> found = declared.isPresent() ? Optional.empty() : dynamic.of(allocation);
        if (found.isEmpty()) {
            return new Holder(allocation.name(), declared, allocation.address());
        }
        DataType type = found.get().type();
        int index = found.get().isArray() ? (address - allocation.address()) / type.size() : 0;
        String prefix = found.get().pointer() + (found.get().isArray() ? "[" + index + "]" : "->");
        return new Holder(prefix, Optional.of(type), allocation.address() + index * type.size());
    }
}

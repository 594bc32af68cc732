package dev.kvmsim.linux.memory;

import dev.kvmsim.linux.symbols.DataType;
import dev.kvmsim.linux.symbols.Symbols;
import dev.kvmsim.linux.symbols.Variable;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;

/**
 * Names and types what {@code kmalloc()} and {@code alloc_percpu()} gave out, by the shortest chain of pointers that leads
 * to each from a variable: {@code srcu_ctld.srcu_sup}. It reads memory and changes nothing.
 */
final class DynamicObjects {
    /** What glue/percpu.c keeps of each {@code alloc_percpu()}. */
    private static final String EXTENT = "percpu_extent";

    /** A pointer to no more than this is a link, such as a list_head, and says nothing of what the link is in. */
    private static final int LINK_BYTES = 8;

    private static final long STEPS_BETWEEN_SEARCHES = 10_000;

    /** Objects that all searches together may visit. A flood of callbacks has thousands that no search finds. */
    private static final long MOST_VISITS = 2_000_000;

    /** An object, or an array of them, and the expression for the pointer to it. */
    record Pointee(String pointer, DataType type, int start, int bytes) {
        boolean isArray() {
            return bytes >= 2 * type.size() && !type.isFlexible();
        }
    }

    /** An object whose pointers have yet to be followed. Its fields are named by {@code prefix} and their paths. */
    private record Holder(String prefix, DataType type, int address) {}

    private final LinearMemory memory;
    private final Symbols symbols;
    private final StaticData.Section perCpu;
    private final Map<Heap.Allocation, Pointee> inHeap = new HashMap<>();
    private final NavigableMap<Integer, Pointee> inPerCpu = new TreeMap<>();

    /** The step at which each object was last looked for in vain. */
    private final Map<Object, Long> searchedAt = new HashMap<>();

    private long visits;

    DynamicObjects(LinearMemory memory, Symbols symbols, StaticData.Section perCpu) {
        this.memory = memory;
        this.symbols = symbols;
        this.perCpu = perCpu;
    }

    Optional<Pointee> of(Heap.Allocation allocation) {
        if (!inHeap.containsKey(allocation) && isWorthASearch(allocation)) {
            search();
        }
        return Optional.ofNullable(inHeap.get(allocation));
    }

    /** The object at this offset in each CPU's area. */
    Optional<Pointee> perCpuAt(int offset) {
        if (knownAt(offset).isEmpty() && isWorthASearch(offset)) {
            search();
        }
        return knownAt(offset);
    }

    /** An object is first touched before anything points to it, so it is looked for again now and then. */
    private boolean isWorthASearch(Object wanted) {
        long steps = memory.machine.steps();
        Long last = searchedAt.get(wanted);
        if (visits > MOST_VISITS || (last != null && steps - last < STEPS_BETWEEN_SEARCHES)) {
            return false;
        }
        searchedAt.put(wanted, steps);
        return true;
    }

    private Optional<Pointee> knownAt(int offset) {
        return Optional.ofNullable(inPerCpu.floorEntry(offset))
                .map(Map.Entry::getValue)
                .filter(found -> offset < found.start + found.bytes);
    }

    /** {@code prefix} and {@code path} as one expression of C. */
    static String join(String prefix, String path) {
        if (!prefix.endsWith("->")) {
            return prefix + path;
        }
        String pointer = prefix.substring(0, prefix.length() - "->".length());
        return path.startsWith(".") ? prefix + path.substring(1) : path.isEmpty() ? "*" + pointer : pointer + path;
    }

    private void search() {
        Queue<Holder> holders = roots();
        visits += holders.size() + memory.heap().live().size();
        Map<Integer, Integer> extents = extents();
        Set<Heap.Allocation> reached = new HashSet<>();
        for (Holder holder = holders.poll(); holder != null; holder = holders.poll()) {
            for (DataType.Pointer pointer : holder.type.pointers()) {
                int value = memory.peekQuietly(holder.address + pointer.offset());
                DataType target = pointer.target();
                int offset = value - perCpu.start();
                Optional<Heap.Allocation> allocation =
                        memory.heap().liveAt(value).filter(found -> fits(found, target));
                if (extents.getOrDefault(offset, 0) == target.size()) {
                    inPerCpu.putIfAbsent(offset, new Pointee(nameOf(holder, pointer), target, offset, target.size()));
                } else if (allocation.isPresent() && reached.add(allocation.get())) {
                    Pointee found = new Pointee(
                            nameOf(holder, pointer),
                            target,
                            value,
                            allocation.get().bytes());
                    inHeap.putIfAbsent(allocation.get(), found);
                    holders.add(new Holder(found.pointer + (found.isArray() ? "[0]" : "->"), target, value));
                }
            }
        }
    }

    private boolean fits(Heap.Allocation allocation, DataType type) {
        return type.size() > LINK_BYTES
                && type.size() <= allocation.bytes()
                && allocation.typeIn(symbols).isEmpty();
    }

    private static String nameOf(Holder holder, DataType.Pointer pointer) {
        return join(
                holder.prefix,
                holder.type
                        .fieldAt(pointer.offset(), Integer.BYTES)
                        .map(DataType.Field::path)
                        .orElse(""));
    }

    private Queue<Holder> roots() {
        Queue<Holder> roots = new ArrayDeque<>();
        for (Variable variable : symbols.variables()) {
            if (!perCpu.contains(variable.address())) {
                symbols.typeOf(variable)
                        .ifPresent(type -> roots.add(new Holder(variable.name(), type, variable.address())));
            }
        }
        for (Heap.Allocation allocation : memory.heap().live()) {
            allocation
                    .typeIn(symbols)
                    .filter(type -> type.size() > LINK_BYTES && type.size() <= allocation.bytes())
                    .ifPresent(type -> roots.add(new Holder(allocation.name(), type, allocation.address())));
        }
        return roots;
    }

    /** The size of each dynamic part of a CPU's area, by its offset. */
    private Map<Integer, Integer> extents() {
        Map<Integer, Integer> extents = new HashMap<>();
        for (Heap.Allocation allocation : memory.heap().live()) {
            if (allocation.kind().equals(EXTENT)) {
                extents.put(fieldOf(allocation, ".offset"), fieldOf(allocation, ".bytes"));
            }
        }
        return extents;
    }

    private int fieldOf(Heap.Allocation allocation, String path) {
        for (int offset = 0; offset < allocation.bytes(); offset += Integer.BYTES) {
            if (symbols.path(allocation.kind(), offset, Integer.BYTES).equals(Optional.of(path))) {
                return memory.peekQuietly(allocation.address() + offset);
            }
        }
        return 0;
    }
}

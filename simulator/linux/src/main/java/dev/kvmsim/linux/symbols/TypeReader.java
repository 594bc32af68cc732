package dev.kvmsim.linux.symbols;

import dev.kvmsim.linux.symbols.Type.Member;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Decodes types, each once. It follows no pointer, so it reads only what an object holds. For one thread at a time. */
final class TypeReader {
    /** Ends a type that holds itself. */
    private static final int MAX_NESTING = 100;

    private final DebugInfo info;
    private final Budget budget;
    private final Map<Long, Type> typesByEntry = new HashMap<>();

    TypeReader(DebugInfo info, Budget budget) {
        this.info = info;
        this.budget = budget;
    }

    /** The type that the entry at this offset describes. */
    Type at(long offset) {
        return at(offset, 0);
    }

    private Type at(long offset, int nesting) {
        Type type = typesByEntry.get(offset);
        if (type == null) {
            if (nesting == MAX_NESTING) {
                throw new MalformedException("types nest " + MAX_NESTING + " deep");
            }
            budget.spendOnObject();
            type = decode(info.entry(offset, budget), nesting + 1);
            typesByEntry.put(offset, type);
        }
        return type;
    }

    private Type typeOf(Entries entry, int nesting) {
        return at(entry.reference(Attribute.TYPE), nesting);
    }

    private Type decode(Entries entry, int nesting) {
        int size = checked(entry.number(Attribute.BYTE_SIZE));
        return switch (entry.tag()) {
            case Tag.TYPEDEF, Tag.CONST_TYPE, Tag.VOLATILE_TYPE, Tag.RESTRICT_TYPE, Tag.ATOMIC_TYPE ->
                typeOf(entry, nesting);
            case Tag.POINTER_TYPE ->
                new Type.Scalar(
                        Integer.BYTES, entry.has(Attribute.TYPE) ? entry.reference(Attribute.TYPE) : Type.Scalar.VOID);
            case Tag.ARRAY_TYPE -> array(entry, nesting);
            case Tag.STRUCTURE_TYPE -> {
                List<Member> members = members(entry, nesting);
                yield new Type.Struct(
                        members,
                        size,
                        !members.isEmpty() && members.getLast().type().flexible());
            }
            case Tag.UNION_TYPE -> {
                List<Member> members = members(entry, nesting);
                yield new Type.Union(
                        members,
                        size,
                        members.stream().anyMatch(member -> member.type().flexible()));
            }
            default -> new Type.Scalar(size);
        };
    }

    private Type array(Entries entry, int nesting) {
        Type type = typeOf(entry, nesting);
        List<Integer> dimensions = new ArrayList<>();
        while (entry.next(Tag.SUBRANGE_TYPE)) {
            budget.spendOnObject();
            dimensions.add(checked(entry.number(Attribute.COUNT)));
        }
        for (int count : dimensions.reversed()) {
            type = new Type.Array(type, checked((long) count * type.size()));
        }
        return type;
    }

    private List<Member> members(Entries entry, int nesting) {
        List<Member> members = new ArrayList<>();
        while (entry.next(Tag.MEMBER)) {
            if (entry.depth() == 1) { // Deeper ones belong to types that are defined inside this one.
                budget.spendOnObject();
                members.add(entry.has(Attribute.BIT_SIZE) ? bitField(entry) : field(entry, nesting));
            }
        }
        return List.copyOf(members);
    }

    private Member field(Entries entry, int nesting) {
        int offset = checked(entry.number(Attribute.DATA_MEMBER_LOCATION));
        return new Member(entry.name(), offset, typeOf(entry, nesting), false);
    }

    private static Member bitField(Entries entry) {
        long bits = entry.number(Attribute.BIT_SIZE);
        long first = entry.number(Attribute.DATA_BIT_OFFSET);
        if (entry.has(Attribute.BIT_OFFSET)) { // The older style counts down from the top of a word.
            long top = 8 * (entry.number(Attribute.DATA_MEMBER_LOCATION) + entry.number(Attribute.BYTE_SIZE));
            first = top - entry.number(Attribute.BIT_OFFSET) - bits;
        }
        return new Member(entry.name(), checked(first / 8), new Type.Scalar(checked((first % 8 + bits + 7) / 8)), true);
    }

    private static int checked(long size) {
        if (size < 0 || size > Integer.MAX_VALUE) {
            throw new MalformedException("a type has a size or offset of " + size);
        }
        return (int) size;
    }
}

package dev.kvmsim.linux.symbols;

import dev.kvmsim.linux.symbols.Type.Member;
import java.util.List;
import java.util.Optional;

/** Finds the fields and indices that lead to the bytes of one access. */
final class FieldPath {
    private static final int MAX_NESTING = 100;

    /** Unions within unions multiply the paths to try. A step is a member looked at, or a character written. */
    private static final int MAX_STEPS = 1_000_000;

    /** A wrapper holds a word, or two for an {@code atomic64_t}. */
    private static final int MAX_WRAPPER_BYTES = Long.BYTES;

    private static final long EXACT = 0;
    private static final long WHOLE_AGGREGATE = 1;
    private static final long INEXACT = 2;
    private static final long PADDING = Long.MAX_VALUE;

    /** A path, and how badly its end fits the access, which decides between a union's members. */
    private record Match(DataType.Field field, long misfit) {}

    private final long start;
    private final long end;
    private final Budget steps = new Budget(MAX_STEPS);

    private FieldPath(long offset, int size) {
        start = offset;
        end = offset + Math.max(1, size);
    }

    /** The path, unless the type is too tangled to search. */
    static Optional<DataType.Field> of(Type type, long offset, int size) {
        FieldPath access = new FieldPath(offset, size);
        if (offset < 0 || (offset >= type.size() && !type.flexible())) {
            return Optional.of(access.padding(0).field());
        }
        try {
            return Optional.of(access.within(type, 0, 0, 0).field());
        } catch (MalformedException e) {
            return Optional.empty();
        }
    }

    /**
     * The path from an object to the access.
     *
     * @param base where the object starts
     * @param namedBase where the innermost object that has a name starts, as padding is counted from there
     */
    private Match within(Type type, long base, long namedBase, int nesting) {
        if (nesting == MAX_NESTING) {
            throw new MalformedException("types nest " + MAX_NESTING + " deep");
        }
        return switch (type) {
            case Type.Scalar scalar -> {
                long distance = Math.abs(start - base) + Math.abs(end - base - scalar.size());

                yield new Match(
                        new DataType.Field("", (int) (base - start), scalar.size(), scalar.target()),
                        distance == 0 ? EXACT : INEXACT + distance);
            }
            case Type.Array array -> element(array, base, nesting);
            case Type.Struct struct -> whole(struct, base).orElseGet(() -> field(struct, base, namedBase, nesting));
            case Type.Union union -> bestMember(union, base, namedBase, nesting);
        };
    }

    private Match element(Type.Array array, long base, int nesting) {
        int stride = array.element().size();
        if (stride == 0) {
            return padding(base);
        }
        if (covers(array, base) && array.size() > stride) {
            return untyped("", WHOLE_AGGREGATE);
        }
        long index = (start - base) / stride;
        long elementBase = base + index * stride;
        Match rest = within(array.element(), elementBase, elementBase, nesting + 1);
        return prefixed("[" + index + "]", rest);
    }

    /** An access to all of a struct needs no field's name, unless it is to a word of bit-fields. */
    private Optional<Match> whole(Type.Struct struct, long base) {
        List<Member> members = struct.members();
        if (!covers(struct, base) || members.isEmpty() || members.getFirst().bitField()) {
            return Optional.empty();
        }
        boolean wrapper = members.size() == 1 && struct.size() <= MAX_WRAPPER_BYTES;
        return Optional.of(untyped("", wrapper ? EXACT : WHOLE_AGGREGATE));
    }

    private Match field(Type.Struct struct, long base, long namedBase, int nesting) {
        for (Member member : struct.members()) {
            if (holdsAccess(member, base, member == struct.members().getLast())) {
                return member(member, base, namedBase, nesting);
            }
        }
        return padding(namedBase);
    }

    private Match bestMember(Type.Union union, long base, long namedBase, int nesting) {
        Match best = padding(namedBase);
        for (Member member : union.members()) {
            if (holdsAccess(member, base, true)) {
                Match match = member(member, base, namedBase, nesting);
                best = match.misfit() < best.misfit() ? match : best;
            }
        }
        return best;
    }

    private Match member(Member member, long outerBase, long namedBase, int nesting) {
        long base = outerBase + member.offset();
        if (!member.name().isEmpty()) {
            Match rest = within(member.type(), base, base, nesting + 1);
            return prefixed("." + member.name(), rest);
        }
        // An anonymous struct has no name to stop at, even for an access to all of it.
        return member.type() instanceof Type.Struct struct && nesting + 1 < MAX_NESTING
                ? field(struct, base, namedBase, nesting + 1)
                : within(member.type(), base, namedBase, nesting + 1);
    }

    private Match prefixed(String prefix, Match rest) {
        DataType.Field field = rest.field();
        String path = prefix + field.path();
        steps.spend(path.length());
        return new Match(new DataType.Field(path, field.lead(), field.size(), field.target()), rest.misfit());
    }

    private Match untyped(String path, long misfit) {
        return new Match(new DataType.Field(path, (int) (end - start)), misfit);
    }

    private boolean holdsAccess(Member member, long base, boolean last) {
        steps.spend(1);
        long memberStart = base + member.offset();
        boolean begun = member.bitField() ? memberStart < end : memberStart <= start;
        return begun && (start < base + member.end() || (last && member.type().flexible()));
    }

    private boolean covers(Type type, long base) {
        return start == base && end == base + type.size();
    }

    private Match padding(long base) {
        long offset = start - base;
        return untyped(offset < 0 ? Long.toString(offset) : "+" + offset, PADDING);
    }
}

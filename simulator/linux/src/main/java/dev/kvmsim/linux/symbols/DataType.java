package dev.kvmsim.linux.symbols;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The C type of an object in memory: which field lies where, and what its pointers point to. */
public final class DataType {
    /** Larger objects are tables, such as lockdep's, that lead to nothing of the algorithms. */
    private static final int MOST_SEARCHED_BYTES = 32 << 10;

    private static final int MOST_STEPS = 100_000;

    /**
     * What an access is to.
     *
     * @param path as it follows the object's name in C: {@code .node[0].qsmask}, {@code [3]}, or ""
     * @param lead where the field starts, counted from the first byte of the access
     * @param target for a pointer, what {@link #targetOf} takes
     */
    public record Field(String path, int lead, int size, long target) {
        /** One of no known type. */
        public Field(String path, int size) {
            this(path, 0, size, Type.Scalar.NO_POINTER);
        }

        public boolean isPointer() {
            return target != Type.Scalar.NO_POINTER;
        }
    }

    /** A pointer in an object, and the type that it points to. */
    public record Pointer(int offset, DataType target) {}

    private final Type type;

    /** Where in the type the object starts. It is not 0 for a piece of a variable that the optimiser split. */
    private final long base;

    private final Structs structs;

    DataType(Type type, long base, Structs structs) {
        this.type = type;
        this.base = base;
        this.structs = structs;
    }

    public int size() {
        return type.size();
    }

    /** Whether it ends in a flexible array, so that an object may be longer than its size. */
    public boolean isFlexible() {
        return type.flexible();
    }

    public Optional<Field> fieldAt(int offset, int bytes) {
        return FieldPath.of(type, base + offset, bytes);
    }

    /** What one of its fields points to, if that is known. */
    public Optional<DataType> targetOf(Field field) {
        return field.target > Type.Scalar.VOID
                ? structs.at(field.target).filter(type -> type.size() > 0)
                : Optional.empty();
    }

    /** Those that are not in a union, and whose targets' types are known. */
    public List<Pointer> pointers() {
        List<Pointer> found = new ArrayList<>();
        if (base == 0 && size() <= MOST_SEARCHED_BYTES) {
            try {
                collect(type, 0, found, new Budget(MOST_STEPS));
            } catch (MalformedException e) {
                return List.of();
            }
        }
        return found;
    }

    private void collect(Type part, int offset, List<Pointer> found, Budget steps) {
        steps.spend(1);
        switch (part) {
            case Type.Scalar scalar -> {
                if (scalar.target() > Type.Scalar.VOID) {
                    structs.at(scalar.target())
                            .filter(target -> target.size() > 0)
                            .ifPresent(target -> found.add(new Pointer(offset, target)));
                }
            }
            case Type.Array array -> {
                for (int at = 0;
                        at < array.size() && array.element().size() > 0;
                        at += array.element().size()) {
                    collect(array.element(), offset + at, found, steps);
                }
            }
            case Type.Struct struct ->
                struct.members().forEach(member -> collect(member.type(), offset + member.offset(), found, steps));
            case Type.Union union -> {}
        }
    }
}

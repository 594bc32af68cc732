package dev.kvmsim.linux.symbols;

import java.util.List;

/** The layout of a C type, without its typedefs and qualifiers. */
sealed interface Type {
    int size();

    /** Whether it ends in a flexible array, so that an object may be longer than its size. */
    boolean flexible();

    /**
     * A number, an enum or a pointer.
     *
     * @param target for a pointer, the entry that describes what it points to
     */
    record Scalar(int size, long target) implements Type {
        static final long NO_POINTER = -1;
        static final long VOID = 0;

        Scalar(int size) {
            this(size, NO_POINTER);
        }

        @Override
        public boolean flexible() {
            return false;
        }
    }

    record Array(Type element, int size) implements Type {
        @Override
        public boolean flexible() {
            return size == 0;
        }
    }

    record Struct(List<Member> members, int size, boolean flexible) implements Type {}

    record Union(List<Member> members, int size, boolean flexible) implements Type {}

    /**
     * A field. A bit-field is a scalar of the bytes that it touches.
     *
     * @param name "" for an anonymous struct or union
     */
    record Member(String name, int offset, Type type, boolean bitField) {
        long end() {
            return (long) offset + type.size();
        }
    }
}

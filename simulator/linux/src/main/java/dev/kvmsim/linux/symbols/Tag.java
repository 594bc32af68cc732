package dev.kvmsim.linux.symbols;

/** The {@code DW_TAG_} codes that matter here. */
final class Tag {
    static final int ARRAY_TYPE = 0x01;
    static final int MEMBER = 0x0d;
    static final int POINTER_TYPE = 0x0f;
    static final int STRUCTURE_TYPE = 0x13;
    static final int TYPEDEF = 0x16;
    static final int UNION_TYPE = 0x17;
    static final int INLINED_SUBROUTINE = 0x1d;
    static final int SUBRANGE_TYPE = 0x21;
    static final int CONST_TYPE = 0x26;
    static final int SUBPROGRAM = 0x2e;
    static final int VARIABLE = 0x34;
    static final int VOLATILE_TYPE = 0x35;
    static final int RESTRICT_TYPE = 0x37;
    static final int ATOMIC_TYPE = 0x47;

    private Tag() {}
}

package dev.kvmsim.linux.symbols;

/** How an attribute's value is encoded: DWARF 4's {@code DW_FORM_} codes, for 32-bit addresses and offsets. */
enum Form {
    ADDR(0x01, 4),
    BLOCK2(0x03),
    BLOCK4(0x04),
    DATA2(0x05, 2),
    DATA4(0x06, 4),
    DATA8(0x07, 8),
    STRING(0x08),
    BLOCK(0x09),
    BLOCK1(0x0a),
    DATA1(0x0b, 1),
    FLAG(0x0c, 1),
    SDATA(0x0d),
    STRP(0x0e, 4),
    UDATA(0x0f),
    REF_ADDR(0x10, 4),
    REF1(0x11, 1),
    REF2(0x12, 2),
    REF4(0x13, 4),
    REF8(0x14, 8),
    REF_UDATA(0x15),
    SEC_OFFSET(0x17, 4),
    EXPRLOC(0x18),
    FLAG_PRESENT(0x19, 0),
    REF_SIG8(0x20, 8);

    /** The size of a form whose values differ in size. */
    static final int VARIES = -1;

    private final int code;
    final int size;

    Form(int code) {
        this(code, VARIES);
    }

    Form(int code, int size) {
        this.code = code;
        this.size = size;
    }

    static Form of(long code) {
        for (Form form : values()) {
            if (form.code == code) {
                return form;
            }
        }
        throw new MalformedException("form 0x" + Long.toHexString(code) + " is not supported");
    }

    void skip(Cursor in) {
        if (size != VARIES) {
            in.skip(size);
        } else if (this == STRING) {
            in.string();
        } else if (isBlock()) {
            in.skip(number(in));
        } else {
            in.uleb();
        }
    }

    boolean isBlock() {
        return this == EXPRLOC || this == BLOCK || this == BLOCK1 || this == BLOCK2 || this == BLOCK4;
    }

    /** Reads a value, or the length of a block. */
    long number(Cursor in) {
        return switch (this) {
            case FLAG_PRESENT -> 1;
            case DATA1, REF1, FLAG, BLOCK1 -> in.u8();
            case DATA2, REF2, BLOCK2 -> in.u16();
            case DATA4, REF4, ADDR, STRP, REF_ADDR, SEC_OFFSET, BLOCK4 -> in.u32();
            case DATA8, REF8, REF_SIG8 -> in.u32() | in.u32() << 32;
            case UDATA, REF_UDATA, BLOCK, EXPRLOC -> in.uleb();
            case SDATA -> in.sleb();
            case STRING -> throw new MalformedException("a string stands where a number should");
        };
    }
}

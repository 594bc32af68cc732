package dev.kvmsim.linux.symbols;

import java.util.ArrayList;
import java.util.List;

/**
 * Some or all of a variable, at a fixed address.
 *
 * @param offset where the piece belongs in the variable's type
 * @param size its bytes in memory, or {@link #WHOLE}
 * @param split whether the variable has other parts, in memory or optimised away
 */
record Piece(int address, long offset, int size, boolean split) {
    /** The size of a piece that is as large as its variable's type. */
    static final int WHOLE = -1;

    private static final int ADDR = 0x03;
    private static final int CONSTU = 0x10;
    private static final int CONSTS = 0x11;
    private static final int MUL = 0x1e;
    private static final int PLUS = 0x22;
    private static final int PLUS_UCONST = 0x23;
    private static final int LIT0 = 0x30;
    private static final int LIT31 = 0x4f;
    private static final int PIECE = 0x93;
    private static final int DEREF_SIZE = 0x94;
    private static final int STACK_VALUE = 0x9f;

    /** From here up, an address is the linker's mark for a variable that it dropped. */
    private static final long TOMBSTONE = 0xffff_fffeL;

    /** The pieces that a location expression puts in static memory. A local variable has none. */
    static List<Piece> of(Cursor expression) {
        List<Piece> pieces = new ArrayList<>();
        long offset = 0;
        while (expression.hasMore()) {
            long address = 0;
            long addend = 0;
            int narrowedSize = WHOLE;
            int size = WHOLE;
            boolean computed = false;
            while (size == WHOLE && expression.hasMore()) {
                int operation = expression.u8();
                switch (operation) {
                    case ADDR -> address = expression.u32();
                    case PLUS_UCONST -> addend += expression.uleb();
                    case CONSTU, CONSTS -> expression.uleb();
                    // A variable that only ever has two values is kept as a byte, from which its value is computed.
                    case DEREF_SIZE -> narrowedSize = expression.u8();
                    case MUL, PLUS, STACK_VALUE -> computed = true;
                    case PIECE -> size = (int) expression.uleb() & Integer.MAX_VALUE;
                    default -> {
                        if (operation < LIT0 || operation > LIT31) {
                            return List.of();
                        }
                    }
                }
            }
            if (isLive(address) && (!computed || narrowedSize != WHOLE)) {
                pieces.add(new Piece(
                        (int) (address + addend), offset, narrowedSize == WHOLE ? size : narrowedSize, size != WHOLE));
            }
            offset += size;
        }
        return pieces;
    }

    private static boolean isLive(long address) {
        return address > 0 && address < TOMBSTONE;
    }
}

package dev.kvmsim.linux.symbols;

/**
 * A limit on the bytes that one job reads and allocates. DWARF's parts refer to each other, so without it a small file
 * could have the same bytes read, and kept, any number of times.
 */
final class Budget {
    private static final int OBJECT_BYTES = 32;

    private long bytesLeft;

    Budget(long bytes) {
        bytesLeft = bytes;
    }

    /** What a job may spend on sections of this size. */
    static Budget forInput(long bytes) {
        return new Budget(16 * bytes + (1 << 20));
    }

    void spend(int bytes) {
        bytesLeft -= bytes;
        if (bytesLeft < 0) {
            throw new MalformedException("it describes far more than its size allows");
        }
    }

    void spendOnObject() {
        spend(OBJECT_BYTES);
    }
}

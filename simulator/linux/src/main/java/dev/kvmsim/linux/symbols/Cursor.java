package dev.kvmsim.linux.symbols;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/** Reads little-endian values from a stretch of bytes, and never leaves it. */
final class Cursor {
    private static final int MAX_STRING_BYTES = 4096;

    private final byte[] bytes;
    private final int end;
    private int position;

    Cursor(byte[] bytes, long start) {
        this(bytes, start, bytes.length);
    }

    Cursor(byte[] bytes, long start, int end) {
        if (start < 0 || start > end) {
            throw new MalformedException("an offset points outside its section");
        }
        this.bytes = bytes;
        this.position = (int) start;
        this.end = end;
    }

    int position() {
        return position;
    }

    int remaining() {
        return end - position;
    }

    boolean hasMore() {
        return position < end;
    }

    void skip(long count) {
        if (count < 0 || count > end - position) {
            throw truncated();
        }
        position += (int) count;
    }

    /** Passes over the next bytes, and returns a cursor for them alone. */
    Cursor take(long count) {
        int start = position;
        skip(count);
        return new Cursor(bytes, start, position);
    }

    byte[] copyOfRest() {
        return Arrays.copyOfRange(bytes, position, end);
    }

    int u8() {
        if (position >= end) {
            throw truncated();
        }
        return bytes[position++] & 0xff;
    }

    int u16() {
        return u8() | u8() << 8;
    }

    long u32() {
        return u16() | (long) u16() << 16;
    }

    long uleb() {
        long value = 0;
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            int next = u8();
            value |= (long) (next & 0x7f) << shift;
            if (next < 0x80) {
                return value;
            }
        }
        throw new MalformedException("a number has more than 64 bits");
    }

    long sleb() {
        int start = position;
        long value = uleb();
        int unusedBits = Math.max(0, Long.SIZE - 7 * (position - start));
        return value << unusedBits >> unusedBits;
    }

    /** Reads up to and over a NUL. */
    String string() {
        int start = position;
        while (u8() != 0) {
            if (position - start > MAX_STRING_BYTES) {
                throw new MalformedException("a name is longer than " + MAX_STRING_BYTES + " bytes");
            }
        }
        return new String(bytes, start, position - 1 - start, UTF_8);
    }

    private static MalformedException truncated() {
        return new MalformedException("it is cut short");
    }
}

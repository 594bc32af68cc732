package dev.kvmsim.linux.symbols;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HashMap;
import java.util.Map;

/** Copies of a wasm file's debug sections. One that the file lacks is empty. */
final class Sections {
    private static final long MAGIC = 0x6d736100;
    private static final int CUSTOM = 0;
    private static final int CODE = 10;

    final byte[] info;
    final byte[] abbreviations;
    final byte[] lines;
    final byte[] strings;
    final byte[] ranges;
    private final int codeSize;

    private Sections(Map<String, Cursor> custom, int codeSize) {
        info = copy(custom, ".debug_info");
        abbreviations = copy(custom, ".debug_abbrev");
        lines = copy(custom, ".debug_line");
        strings = copy(custom, ".debug_str");
        ranges = copy(custom, ".debug_ranges");
        this.codeSize = codeSize;
    }

    static Sections of(byte[] wasm) {
        Cursor file = new Cursor(wasm, 0);
        if (file.remaining() < 8 || file.u32() != MAGIC || file.u32() != 1) {
            throw new MalformedException("it is not a wasm file");
        }
        Map<String, Cursor> custom = new HashMap<>();
        int codeSize = 0;
        while (file.hasMore()) {
            int id = file.u8();
            Cursor contents = file.take(file.uleb());
            if (id == CODE) {
                codeSize = contents.remaining();
            } else if (id == CUSTOM) {
                custom.put(new String(contents.take(contents.uleb()).copyOfRest(), UTF_8), contents);
            }
        }
        return new Sections(custom, codeSize);
    }

    private static byte[] copy(Map<String, Cursor> custom, String name) {
        Cursor section = custom.get(name);
        return section == null ? new byte[0] : section.copyOfRest();
    }

    /** Whether a range is of live code. For what it drops, the linker writes an address of -1, -2 or 0. */
    boolean isCode(long start, long end) {
        return 0 < start && start < end && end <= codeSize;
    }

    Budget budget() {
        return Budget.forInput(
                (long) info.length + abbreviations.length + lines.length + strings.length + ranges.length);
    }
}

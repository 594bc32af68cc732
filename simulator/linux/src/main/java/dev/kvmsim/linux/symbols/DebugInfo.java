package dev.kvmsim.linux.symbols;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** {@code .debug_info}: a tree of entries for each unit, left encoded until one is asked for. */
final class DebugInfo {
    private final byte[] bytes;
    private final byte[] strings;
    private final TreeMap<Long, Unit> unitsByStart = new TreeMap<>();

    DebugInfo(Sections sections, Budget budget) {
        bytes = sections.info;
        strings = sections.strings;
        Cursor in = new Cursor(bytes, 0);
        while (in.hasMore()) {
            int start = in.position();
            Cursor header = in.take(in.u32());
            int version = header.u16();
            if (version != 4) {
                throw new MalformedException("it is DWARF " + version + "; compile with -gdwarf-4");
            }
            List<Abbreviation> table = Abbreviation.table(new Cursor(sections.abbreviations, header.u32()), budget);
            if (header.u8() != Integer.BYTES) {
                throw new MalformedException("its addresses are not of 32 bits");
            }
            unitsByStart.put((long) start, new Unit(start, header.position(), in.position(), table));
        }
    }

    List<Unit> units() {
        return List.copyOf(unitsByStart.values());
    }

    /** A walk that stands on the entry at this offset, and goes on through its descendants. */
    Entries entry(long offset, Budget budget) {
        Map.Entry<Long, Unit> unit = unitsByStart.floorEntry(offset);
        if (unit == null) {
            throw new MalformedException("a reference points outside every unit");
        }
        return new Entries(bytes, strings, unit.getValue(), offset, budget);
    }

    Budget budget() {
        return Budget.forInput((long) bytes.length + strings.length);
    }
}

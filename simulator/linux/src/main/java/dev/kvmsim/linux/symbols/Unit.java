package dev.kvmsim.linux.symbols;

import java.util.List;

/** One C file's part of {@code .debug_info}, by offsets in that section. */
record Unit(int start, int firstEntry, int end, List<Abbreviation> abbreviations) {
    Abbreviation abbreviation(long code) {
        if (code < 1 || code > abbreviations.size()) {
            throw new MalformedException("abbreviation " + code + " is not defined");
        }
        return abbreviations.get((int) code - 1);
    }
}

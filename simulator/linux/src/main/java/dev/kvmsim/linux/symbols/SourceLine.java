package dev.kvmsim.linux.symbols;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** A line of a source file. */
record SourceLine(String file, int line) {
    /** A line as DWARF gives it, with a unit's files numbered from 1. */
    static SourceLine of(List<String> files, long file, long line) {
        return new SourceLine(file >= 1 && file <= files.size() ? files.get((int) file - 1) : "", (int) line);
    }

    /** Removes {@code ./} and {@code a/../}, by text alone: the path need not be one that this host could have. */
    static String normalise(String path) {
        boolean absolute = path.startsWith("/");
        Deque<String> parts = new ArrayDeque<>();
        for (String part : path.split("/", -1)) {
            if (part.equals("..") && !parts.isEmpty() && !parts.getLast().equals("..")) {
                parts.removeLast();
            } else if (!part.isEmpty() && !part.equals(".")) {
                parts.addLast(part);
            }
        }
        return (absolute ? "/" : "").concat(String.join("/", parts));
    }
}

package dev.kvmsim.bench.mutants;

/**
 * One small change to a file of C.
 *
 * @param from the offset in the file's text of what is replaced, which ends before {@code to}
 */
record Mutant(String file, int line, String function, Kind kind, int from, int to, String replacement) {
    enum Kind {
        DELETE,
        NEGATE,
        WEAKEN
    }

    String applyTo(String text) {
        return text.substring(0, from) + replacement + text.substring(to);
    }

    /** What it replaces, on one line. */
    String originalIn(String text) {
        return text.substring(from, to).replaceAll("\\s+", " ");
    }
}

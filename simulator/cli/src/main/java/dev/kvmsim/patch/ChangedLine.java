package dev.kvmsim.patch;

/**
 * A line of the patched tree that a patch added, or before which it took lines away.
 *
 * @param text the added line, or the first of those removed that is code
 */
public record ChangedLine(String file, int line, boolean removal, String text) {
    /** Whether a line could compile to anything: it is no comment, label or bare punctuation. */
    static boolean isCode(String line) {
        return !line.strip()
                .matches("//.*|(/\\*|\\*(\\s|/|$)).*+(?<!;)|[\\s{}()\\\\]*(else|do)?[\\s{\\\\]*|\\};|\\w+:");
    }

    /** Such as {@code kernel/rcu/tree.c:120}. */
    public String place() {
        return file + ":" + line;
    }
}

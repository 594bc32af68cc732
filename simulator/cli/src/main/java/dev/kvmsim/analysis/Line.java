package dev.kvmsim.analysis;

import dev.kvmsim.text.Printable;

/**
 * One kernel message, without what loggers, CI systems and mail put in front of it.
 *
 * @param number of its first line in the file
 * @param text as it stands in the file, but for colour codes and wrapping
 * @param time seconds since boot, or NaN
 * @param stamped whether a timestamp or log level shows that a message starts here
 * @param foreign whether a program other than the kernel logged it
 */
record Line(long number, String text, String message, double time, boolean stamped, boolean foreign) {
    private static final int MAX_EVIDENCE_CHARS = 1000;

    Line continuedBy(Line rest) {
        String joint = message.isEmpty() ? "" : " ";
        return new Line(
                number,
                text.stripTrailing() + " " + rest.message,
                message + joint + rest.message,
                time,
                stamped,
                foreign);
    }

    /** Whether a mail quotes it. */
    boolean isQuoted() {
        return text.stripLeading().startsWith(">");
    }

    Evidence asEvidence() {
        return new Evidence(number, Printable.of(text.stripTrailing(), MAX_EVIDENCE_CHARS));
    }
}

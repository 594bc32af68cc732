package dev.kvmsim.analysis;

import dev.kvmsim.text.Printable;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A failure while the log is still being read. */
final class Finding {
    /** How much a finding says about the cause. Within a tier, {@link Kind} gives the order. */
    enum Tier {
        /** The simulator's oracle saw the fault itself. */
        EXACT,
        SPECIFIC,
        /** Says that something is wrong, or follows from something else: a stray "BUG", a panic. */
        VAGUE,
        /** Comes with other reports, and counts only where there is none: a call trace, a ruler. */
        ECHO,
        /** The log stops early, which any of the others may explain. */
        LAST
    }

    private static final int MAX_EVIDENCE_LINES = 48;
    private static final int MAX_MESSAGE_CHARS = 300;

    final Kind kind;
    final Tier tier;
    private String signature;
    private final String message;
    private final Line first;
    private final SortedMap<Long, Evidence> evidence = new TreeMap<>();
    private long count = 1;
    private String place = "";

    Finding(Kind kind, Tier tier, String signature, String message, Line first) {
        this.kind = kind;
        this.tier = tier;
        this.signature = signature;
        this.message = Printable.of(message, MAX_MESSAGE_CHARS);
        this.first = first;
        show(first);
    }

    String signature() {
        return signature;
    }

    void refine(String detail) {
        signature += ":" + detail;
    }

    Line first() {
        return first;
    }

    void repeat() {
        count++;
    }

    /** Adds a place in the source to the message, unless it has one already. */
    void locate(String frame) {
        if (place.isEmpty()) {
            place = " (in " + Printable.of(frame, MAX_MESSAGE_CHARS) + ")";
        }
    }

    /** Adds a line to the evidence, if there is room. */
    void show(@Nullable Line line) {
        if (line != null && !isFull()) {
            evidence.putIfAbsent(line.number(), line.asEvidence());
        }
    }

    boolean isFull() {
        return evidence.size() >= MAX_EVIDENCE_LINES;
    }

    Failure toFailure() {
        return new Failure(
                signature.substring(0, signature.indexOf(':')),
                signature,
                message + place,
                Double.isNaN(first.time()) ? null : first.time(),
                count,
                List.copyOf(evidence.values()));
    }
}

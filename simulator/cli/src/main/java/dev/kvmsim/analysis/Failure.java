package dev.kvmsim.analysis;

import static java.util.Objects.requireNonNullElse;

import java.util.List;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One thing that went wrong, however often it was printed.
 *
 * @param kind a {@link Kind}'s id, or one that this version does not know
 * @param signature the same for the same fault in any run: it holds no time, count, address, CPU or line number
 * @param time seconds since boot at its first appearance, where the log has timestamps
 * @param count how many lines reported it
 */
public record Failure(
        String kind,
        String signature,
        String message,
        @Nullable Double time,
        long count,
        List<Evidence> evidence) {
    public Failure {
        kind = requireNonNullElse(kind, "");
        signature = requireNonNullElse(signature, kind);
        message = requireNonNullElse(message, "");
        evidence = evidence == null ? List.of() : List.copyOf(evidence);
    }

    /** A failure that is known from outside the log, and so has no lines to show. */
    public static Failure of(Kind kind, String cause, String message) {
        return new Failure(kind.id(), kind.id() + ":" + cause, message, null, 1, List.of());
    }

    Failure renumbered(LongUnaryOperator number) {
        return new Failure(
                kind,
                signature,
                message,
                time,
                count,
                evidence.stream()
                        .map(shown -> new Evidence(number.applyAsLong(shown.line()), shown.text()))
                        .toList());
    }
}

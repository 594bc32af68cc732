package dev.kvmsim.run.hunt;

import dev.kvmsim.analysis.Kind;
import dev.kvmsim.run.Attempt;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;

/**
 * A broken guarantee often trips a warning somewhere else first, and that one's story leads nowhere. This goes on a little
 * for a failure in which the oracle names the reader, the callback or the holder.
 */
public final class ClearerFind {
    private static final Set<Kind> VAGUE = Set.of(Kind.WARNING, Kind.TEST_FAILURE);
    private static final Set<Kind> CLEAR = Set.of(Kind.TOO_SHORT_GP, Kind.BARRIER, Kind.LOCK_EXCLUSION);

    private ClearerFind() {}

    /** One, if {@code find} is vague and there is one within {@code budget}. */
    public static Optional<Attempt.Result> after(Attempt.Result find, Search search, Plans plans, Duration budget)
            throws InterruptedException {
        return !isOf(VAGUE, find) || budget.isZero()
                ? Optional.empty()
                : search.run(plans, Integer.MAX_VALUE, other -> isOf(CLEAR, other), budget)
                        .find();
    }

    private static boolean isOf(Set<Kind> kinds, Attempt.Result find) {
        return find.analysis().failures().stream()
                .findFirst()
                .flatMap(failure -> Kind.withId(failure.kind()))
                .filter(kinds::contains)
                .isPresent();
    }
}

package dev.kvmsim.trace;

import java.util.List;

/**
 * Where a run first failed, or else where it stopped: all that a second run needs in order to trace the right window.
 *
 * @param step the machine's count of steps at that moment
 * @param suspects the readers and requests that the oracle blamed
 */
public record Incident(long step, long nanos, boolean failed, List<Suspect> suspects) {
    /** A blamed reader or request. See {@link OracleListener.Span}. */
    public record Suspect(long serial, boolean reader, String what, String task, long firstStep) {}

    public Incident {
        suspects = List.copyOf(suspects);
    }

    public boolean blames(long serial) {
        return suspects.stream().anyMatch(suspect -> suspect.serial() == serial);
    }
}

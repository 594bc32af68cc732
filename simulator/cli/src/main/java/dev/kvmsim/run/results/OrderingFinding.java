package dev.kvmsim.run.results;

import static java.util.Objects.requireNonNull;

import java.util.List;

/**
 * Whether a failure rests on the reordering of accesses.
 *
 * @param trials like runs with other seeds, by memory model
 * @param needs the reorderings without any one of which this very run passes
 */
public record OrderingFinding(Conclusion conclusion, List<Trial> trials, List<Need> needs) {
    /** How sure it is. */
    public enum Conclusion {
        /** It also fails with no reordering at all. */
        NOT_NEEDED,
        NEEDED,

        /** It did not show without reordering, but seldom enough with it for that to be chance. */
        UNSURE,

        /** It did not show again on any machine. */
        UNKNOWN,

        /** The run is too long to be made many times, or the user was in a hurry. */
        NOT_TRIED
    }

    /** Runs on the memory model of {@code machine}, which is {@code sc}, {@code x86} or {@code arm64}. */
    public record Trial(String machine, int tries, int failures) {}

    /** A stale load or an overtaking store, after the store that it passed if that is known. */
    public record Need(List<StoryFile.Row> rows) {
        public Need {
            rows = List.copyOf(rows);
        }
    }

    public OrderingFinding {
        requireNonNull(conclusion);
        trials = List.copyOf(trials);
        needs = List.copyOf(needs);
    }
}

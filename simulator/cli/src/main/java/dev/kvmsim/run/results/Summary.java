package dev.kvmsim.run.results;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.kvmsim.analysis.Verdict;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * summary.json, and what {@code recheck --json} prints.
 *
 * @param patch over all the runs, or all the tries of a hunt; null if no tree was patched
 */
public record Summary(
        int format, List<RunResult> runs, @Nullable PatchCoverage patch) {
    public Summary {
        runs = List.copyOf(requireNonNull(runs, "there is no list of runs"));
    }

    public static Summary of(List<RunResult> runs) {
        return of(
                runs,
                runs.stream().map(RunResult::patch).filter(Objects::nonNull).reduce(PatchCoverage::merge));
    }

    public static Summary of(List<RunResult> runs, Optional<PatchCoverage> patch) {
        return new Summary(ResultFiles.FORMAT, runs, patch.orElse(null));
    }

    /** Written for readers of the JSON, and worked out again from the counts when it is read. */
    @JsonProperty(access = JsonProperty.Access.READ_ONLY)
    public @Nullable List<String> marksNeverReached() {
        return runs.stream().allMatch(run -> run.marks() == null)
                ? null
                : Coverage.ofRuns(runs).neverReached();
    }

    public long count(Verdict verdict) {
        return runs.stream().filter(run -> run.verdict() == verdict).count();
    }
}

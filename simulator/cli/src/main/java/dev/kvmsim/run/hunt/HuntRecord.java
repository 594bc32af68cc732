package dev.kvmsim.run.hunt;

import dev.kvmsim.run.results.Coverage;
import dev.kvmsim.run.results.ResultFiles;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * hunt.json: what a hunt did.
 *
 * @param tries those of the search, without the shrinking
 * @param searchSeconds the wall time to the find, or to giving up
 * @param shrunkTo the settings that shrinking changed
 * @param marksNeverReached by any try of the search
 * @param triesKept those that were the first to reach some code or race, and so could be varied
 */
public record HuntRecord(
        int format,
        boolean found,
        int tries,
        double searchSeconds,
        double simulatedSeconds,
        double shrinkSeconds,
        List<String> shrunkTo,
        List<String> marksNeverReached,
        int triesKept) {
    public static final String FILE_NAME = "hunt.json";

    public static HuntRecord of(Search.Result search, int triesKept, Optional<Shrinker.Result> shrunk) {
        return new HuntRecord(
                ResultFiles.FORMAT,
                search.find().filter(find -> !find.isUnjudged()).isPresent(),
                search.tries(),
                seconds(search.time()),
                seconds(Duration.ofNanos(search.simulatedNanos())),
                seconds(shrunk.map(Shrinker.Result::time).orElse(Duration.ZERO)),
                shrunk.map(Shrinker.Result::changes).orElse(List.of()),
                Coverage.of(List.of(search.marks())).neverReached(),
                triesKept);
    }

    /** To the millisecond. */
    public static double seconds(Duration time) {
        return (double) time.toMillis() / 1e3;
    }
}

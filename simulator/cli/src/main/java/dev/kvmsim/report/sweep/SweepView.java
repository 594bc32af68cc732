package dev.kvmsim.report.sweep;

import dev.kvmsim.run.results.Coverage;
import dev.kvmsim.run.results.PatchCoverage;
import dev.kvmsim.run.sweep.Manifest;
import dev.kvmsim.run.sweep.Shard;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What every form of the report says. It is also the {@code sweep} object of summary.json, so fields are only added.
 *
 * @param verdict PASS, FAIL, ERROR or INCOMPLETE
 * @param failures the runs that did not come out as expected
 */
record SweepView(
        String plan,
        String version,
        long seed,
        @Nullable String shard,
        String verdict,
        Grid.Square totals,
        List<String> notes,
        Grid grid,
        List<Finding> failures,
        List<Finding> expectedFailures,
        Coverage coverage,
        List<Series> patches,
        @Nullable Baseline baseline) {

    /** A tree with its patches. */
    record Series(String tree, PatchCoverage changes) {
        List<String> lines() {
            return Stream.concat(Stream.of(tree), changes.lines().stream().map(line -> "  " + line))
                    .toList();
        }
    }

    /**
     * The runs of one signature.
     *
     * @param outOf how many runs were made of the cells in which it was seen
     * @param sinceBaseline {@code new} or {@code still failing}; null without a baseline
     */
    record Finding(
            String signature,
            String message,
            int runs,
            int outOf,
            List<String> cells,
            @Nullable String sinceBaseline,
            Reproducer shortest) {
        private static final int CELLS_SHOWN = 6;

        String rate() {
            return String.format(Locale.ROOT, "%d of %d (%.3g%%)", runs, outOf, 100.0 * runs / outOf);
        }

        String seenIn() {
            return String.join(", ", cells.subList(0, Math.min(cells.size(), CELLS_SHOWN)))
                    + (cells.size() > CELLS_SHOWN ? " and " + (cells.size() - CELLS_SHOWN) + " more" : "");
        }
    }

    /** The run that took the least simulated time to show a failure. */
    record Reproducer(
            String run,
            double simulatedSeconds,
            String command,
            @Nullable String directory,
            @Nullable String replay) {
        /** A run that took its worker down has no simulated time. */
        String caption() {
            return simulatedSeconds == 0
                    ? "for example"
                    : String.format(Locale.ROOT, "shortest, %.3f s", simulatedSeconds);
        }
    }

    /** Signatures. One of the baseline's is {@code notRunAgain} if no cell that showed it has a run in this sweep. */
    record Baseline(
            String directory,
            List<String> newFailures,
            List<String> stillFailing,
            List<String> fixed,
            List<String> notRunAgain) {
        static Baseline of(Tally before, Tally now) {
            Map<Boolean, List<String>> seenBefore =
                    now.surprises().stream().map(Group::signature).collect(Collectors.partitioningBy(before::saw));
            List<String> still = new ArrayList<>(seenBefore.getOrDefault(true, List.of()));
            List<String> fixed = new ArrayList<>();
            List<String> notRun = new ArrayList<>();
            for (Group group : before.surprises()) {
                if (!still.contains(group.signature())) {
                    (now.saw(group.signature()) ? still : now.madeIn(group.cells()) > 0 ? fixed : notRun)
                            .add(group.signature());
                }
            }
            return new Baseline(
                    before.directory.toString(), seenBefore.getOrDefault(false, List.of()), still, fixed, notRun);
        }

        List<Change> changes() {
            return Stream.of(
                            newFailures.stream().map(signature -> new Change("new", signature)),
                            stillFailing.stream().map(signature -> new Change("still failing", signature)),
                            fixed.stream().map(signature -> new Change("fixed", signature)),
                            notRunAgain.stream().map(signature -> new Change("not run again", signature)))
                    .flatMap(Function.identity())
                    .toList();
        }

        String headline() {
            return "Since " + directory + ": " + newFailures.size() + " new, " + stillFailing.size()
                    + " still failing, " + fixed.size() + " fixed";
        }
    }

    record Change(String state, String signature) {}

    static SweepView of(Tally tally, @Nullable Tally baseline, List<String> notes) {
        Manifest manifest = tally.manifest;
        Grid.Square totals = Grid.Square.of(tally.cells.values());
        return new SweepView(
                manifest.plan(),
                manifest.version(),
                manifest.seed(),
                manifest.shard().equals(Shard.WHOLE) ? null : manifest.shard().toString(),
                totals.verdict(),
                totals,
                notes,
                Grid.of(tally.cells.values()),
                tally.surprises().stream()
                        .map(group -> group.describe(
                                tally,
                                baseline == null ? null : baseline.saw(group.signature()) ? "still failing" : "new"))
                        .toList(),
                tally.expectedFailures().stream()
                        .map(group -> group.describe(tally, null))
                        .toList(),
                tally.coverage(),
                tally.patches(),
                baseline == null ? null : Baseline.of(baseline, tally));
    }

    String title() {
        return "Sweep " + plan + (shard == null ? "" : ", shard " + shard) + ", seed " + seed + ", kvm-sim " + version;
    }

    /** Such as {@code 90 runs: 88 as expected, 2 unexpected}. */
    String headline() {
        int failed = totals.unexpected() - totals.errors();
        return totals.planned() + (totals.planned() == 1 ? " run: " : " runs: ") + (totals.made() - totals.unexpected())
                + " as expected" + (failed == 0 ? "" : ", " + failed + " unexpected")
                + (totals.errors() == 0 ? "" : ", " + totals.errors() + " could not be judged")
                + (totals.made() == totals.planned() ? "" : ", " + (totals.planned() - totals.made()) + " not run");
    }

    /** A heading and its findings. */
    record Section(String heading, List<Finding> findings) {}

    List<Section> sections() {
        return Stream.of(
                        new Section("Unexpected, by signature", failures),
                        new Section("Failed as expected", expectedFailures))
                .filter(section -> !section.findings().isEmpty())
                .toList();
    }
}

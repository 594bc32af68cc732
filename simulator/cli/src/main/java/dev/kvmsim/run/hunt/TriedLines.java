package dev.kvmsim.run.hunt;

import dev.kvmsim.boot.Reach;
import dev.kvmsim.run.LineCoverage;
import dev.kvmsim.run.LoadedImage;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.results.PatchCoverage;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** The lines of Linux that the tries of a hunt reached between them. */
public final class TriedLines {
    private final Map<LoadedImage, BitSet> blocks = new LinkedHashMap<>();
    private final LineCoverage counts = new LineCoverage();
    private final boolean counting;

    /** Unless it is {@code counting}, it only follows the lines of any patch. */
    public TriedLines(List<RunPlan> scenarios, boolean counting) {
        this.counting = counting;
        scenarios.stream()
                .map(RunPlan::linux)
                .filter(Objects::nonNull)
                .forEach(image -> blocks.put(image, new BitSet()));
    }

    public void add(RunPlan plan, Reach reach) {
        Optional.ofNullable(plan.linux()).map(blocks::get).ifPresent(reached -> reached.or(reach.blocks()));
        if (counting) {
            counts.add(plan, reach.blocks());
        }
    }

    public LineCoverage counts() {
        return counts;
    }

    public Optional<PatchCoverage> patch() {
        return blocks.entrySet().stream()
                .flatMap(image -> image.getKey().patchCoverage(image.getValue()).stream())
                .reduce(PatchCoverage::merge);
    }
}

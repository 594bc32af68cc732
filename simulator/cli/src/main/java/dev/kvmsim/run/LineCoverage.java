package dev.kvmsim.run;

import dev.kvmsim.boot.Reach;
import dev.kvmsim.linux.Linux;
import dev.kvmsim.linux.SourceCode;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** How many runs reached each line of a Linux tree that is in their images. */
public final class LineCoverage {
    public static final String FILE_NAME = "coverage.info";

    private final Map<String, Map<Integer, Integer>> files = new TreeMap<>();
    private final Set<Linux> images = Collections.newSetFromMap(new IdentityHashMap<>());

    public void add(RunPlan plan, Reach reach) {
        if (plan.spec().subject() instanceof Linux linux) {
            if (images.add(linux)) {
                linux.source().lines().forEach(line -> count(line, 0));
            }
            linux.source().linesOf(reach.blocks()).forEach(line -> count(line, 1));
        }
    }

    private void count(SourceCode.Line line, int runs) {
        files.computeIfAbsent(line.file(), file -> new TreeMap<>()).merge(line.number(), runs, Integer::sum);
    }

    /** In lcov's format, with paths from the top of the tree. */
    public String toLcov() {
        StringBuilder text = new StringBuilder();
        files.forEach((file, lines) -> {
            text.append("TN:\nSF:").append(file).append('\n');
            lines.forEach((line, runs) ->
                    text.append("DA:").append(line).append(',').append(runs).append('\n'));
            long reached = lines.values().stream().filter(runs -> runs > 0).count();
            text.append("LH:")
                    .append(reached)
                    .append("\nLF:")
                    .append(lines.size())
                    .append("\nend_of_record\n");
        });
        return text.toString();
    }
}

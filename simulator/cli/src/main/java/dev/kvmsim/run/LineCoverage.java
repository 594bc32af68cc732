package dev.kvmsim.run;

import dev.kvmsim.linux.SourceCode;
import dev.kvmsim.run.results.TreeSource;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/** How many runs reached each line of one Linux tree that is in their images. */
public final class LineCoverage {
    /**
     * One file of the tree.
     *
     * @param runs by the number of each line that has code
     */
    public record File(String name, String text, SortedMap<Integer, Integer> runs) {
        public long linesReached() {
            return runs.values().stream().filter(count -> count > 0).count();
        }
    }

    private final SortedMap<String, SortedMap<Integer, Integer>> files = new TreeMap<>();
    private final Map<String, String> texts = new HashMap<>();
    private final Set<String> images = new HashSet<>();

    public void add(RunPlan plan, BitSet blocks) {
        LoadedImage linux = plan.linux();
        if (linux != null) {
            add(linux.build().image(), linux.subject().source(), linux.source(), blocks);
        }
    }

    /** Counts one run of the image with this hash. */
    public synchronized void add(String image, SourceCode code, TreeSource source, BitSet blocks) {
        if (images.add(image)) {
            count(code.lines(), 0);
            files.keySet().forEach(file -> texts.computeIfAbsent(file, source.files()::get));
        }
        count(code.linesOf(blocks), 1);
    }

    private void count(Set<SourceCode.Line> lines, int runs) {
        lines.stream()
                .filter(SourceCode.Line::isUnderTest)
                .forEach(line -> files.computeIfAbsent(line.file(), file -> new TreeMap<>())
                        .merge(line.number(), runs, Integer::sum));
    }

    public synchronized List<File> files() {
        return files.entrySet().stream()
                .map(file -> new File(file.getKey(), texts.getOrDefault(file.getKey(), ""), file.getValue()))
                .toList();
    }
}

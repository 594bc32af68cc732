package dev.kvmsim.linux;

import dev.kvmsim.boot.Reach;
import dev.kvmsim.kernel.Symbolizer;
import dev.kvmsim.linux.code.Blocks;
import dev.kvmsim.linux.symbols.Frame;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** The lines of the tree that an image's basic blocks were made from. Any thread may ask. */
public final class SourceCode {
    /** A line of a file, whose path starts at the top of the tree. */
    public record Line(String file, int number) {}

    private record Source(List<Line> lines, Reach.Landmark landmark) {}

    private final Blocks blocks;
    private final Map<Integer, Source> sources = new ConcurrentHashMap<>();

    SourceCode(Blocks blocks) {
        this.blocks = blocks;
    }

    private Source sourceOf(int block) {
        return sources.computeIfAbsent(block, number -> {
            List<Frame> frames = blocks.frames(number).stream()
                    .filter(frame -> frame.line() > 0
                            && !frame.file().startsWith(SourcePlaces.OURS)
                            && !Symbolizer.isPrimitive(frame.file()))
                    .toList();
            return new Source(
                    frames.stream()
                            .map(frame -> new Line(frame.file(), frame.line()))
                            .distinct()
                            .toList(),
                    new Reach.Landmark(
                            frames.stream().map(SourcePlaces::nameOf).distinct().toList()));
        });
    }

    /** Every line that has code in the image, but for the headers' primitives. */
    public Set<Line> lines() {
        BitSet all = new BitSet();
        all.set(0, blocks.count());
        return linesOf(all);
    }

    public Set<Line> linesOf(BitSet blocks) {
        return blocks.stream()
                .mapToObj(this::sourceOf)
                .flatMap(source -> source.lines.stream())
                .collect(Collectors.toSet());
    }

    Reach reach(BitSet blocks) {
        return new Reach(
                blocks.stream().mapToObj(block -> sourceOf(block).landmark).toList(), blocks);
    }
}

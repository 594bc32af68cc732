package dev.kvmsim.linux;

import dev.kvmsim.boot.Reach;
import dev.kvmsim.kernel.Symbolizer;
import dev.kvmsim.linux.code.Blocks;
import dev.kvmsim.linux.code.Image;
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
    public record Line(String file, int number) {
        /** Whether it is in neither the glue nor one of the headers' primitives. */
        public boolean isUnderTest() {
            return SourceCode.isUnderTest(file);
        }
    }

    private record Source(List<Line> lines, Reach.Landmark landmark) {}

    private final Image image;
    private final Blocks blocks;
    private final Map<Integer, Source> sources = new ConcurrentHashMap<>();

    SourceCode(Image image) {
        this.image = image;
        blocks = image.blocks();
    }

    /** For an image that is not to be run. Throws {@link IllegalArgumentException} if {@code wasm} is none. */
    public static SourceCode of(byte[] wasm) {
        return new SourceCode(Image.read(wasm));
    }

    private static boolean isUnderTest(String file) {
        return !file.startsWith(SourcePlaces.OURS) && !Symbolizer.isPrimitive(file);
    }

    /** The files that the image's code and declarations came from. */
    public Set<String> files() {
        return image.symbols().files();
    }

    private Source sourceOf(int block) {
        return sources.computeIfAbsent(block, number -> {
            List<Frame> frames = blocks.frames(number).stream()
                    .filter(frame -> frame.line() > 0)
                    .toList();
            return new Source(
                    frames.stream()
                            .map(frame -> new Line(frame.file(), frame.line()))
                            .distinct()
                            .toList(),
                    new Reach.Landmark(frames.stream()
                            .filter(frame -> isUnderTest(frame.file()))
                            .map(SourcePlaces::nameOf)
                            .distinct()
                            .toList()));
        });
    }

    /** Every line that has code in the image. */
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

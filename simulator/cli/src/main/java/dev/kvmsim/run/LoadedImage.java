package dev.kvmsim.run;

import dev.kvmsim.linux.KnownFinding;
import dev.kvmsim.linux.Linux;
import dev.kvmsim.run.results.ImageFile;
import dev.kvmsim.run.results.LinuxBuild;
import dev.kvmsim.run.results.PatchCoverage;
import dev.kvmsim.run.results.Replay;
import dev.kvmsim.run.results.TreeSource;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** An image of Linux's C that guests can be built around, with all that a run records of it. */
public final class LoadedImage {
    private final LinuxBuild build;
    private final List<Replay.Workaround> workarounds;
    private final Linux subject;
    private final ImageFile file;
    private final TreeSource source;
    private @Nullable PatchWitnesses witnesses;

    /**
     * Takes a second or two. Throws {@link IllegalArgumentException} if this version cannot run the image.
     *
     * @param source is given the files that the image's debug information names
     */
    public LoadedImage(
            byte[] wasm,
            LinuxBuild build,
            List<Replay.Workaround> workarounds,
            Function<Set<String>, TreeSource> source) {
        this.build = build;
        this.workarounds = workarounds;
        subject = Linux.load(
                wasm,
                workarounds.stream()
                        .map(stored -> new KnownFinding(stored.function(), stored.remedy(), stored.reason()))
                        .toList());
        file = new ImageFile(wasm);
        this.source = source.apply(subject.source().files());
    }

    public LinuxBuild build() {
        return build;
    }

    public List<Replay.Workaround> workarounds() {
        return workarounds;
    }

    public Linux subject() {
        return subject;
    }

    public ImageFile file() {
        return file;
    }

    public TreeSource source() {
        return source;
    }

    public boolean isPatched() {
        return !build.patches().isEmpty();
    }

    /** Which of the changed lines are among these basic blocks, if the tree was patched. */
    public synchronized Optional<PatchCoverage> patchCoverage(BitSet blocks) {
        if (isPatched() && witnesses == null) {
            witnesses = new PatchWitnesses(subject.source(), source);
        }
        return Optional.ofNullable(witnesses).map(known -> known.coverage(blocks));
    }
}

package dev.kvmsim.run;

import dev.kvmsim.boot.Subject;
import dev.kvmsim.linux.KnownFinding;
import dev.kvmsim.linux.Linux;
import dev.kvmsim.run.results.ImageFile;
import dev.kvmsim.run.results.LinuxBuild;
import dev.kvmsim.run.results.Replay;
import java.util.List;

/** An image of Linux's C that guests can be built around, with all that a run records of it. */
public record LoadedImage(LinuxBuild build, List<Replay.Workaround> workarounds, Subject subject, ImageFile file) {
    /** Takes a second or two. Throws {@link IllegalArgumentException} if this version cannot run the image. */
    public static LoadedImage of(byte[] wasm, LinuxBuild build, List<Replay.Workaround> workarounds) {
        List<KnownFinding> findings = workarounds.stream()
                .map(stored -> new KnownFinding(stored.function(), stored.remedy(), stored.reason()))
                .toList();
        return new LoadedImage(build, workarounds, Linux.load(wasm, findings), new ImageFile(wasm));
    }
}

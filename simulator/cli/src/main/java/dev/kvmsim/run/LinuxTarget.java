package dev.kvmsim.run;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.linux.KnownFinding;
import dev.kvmsim.linux.build.BuildProgress;
import dev.kvmsim.linux.build.BuildRequest;
import dev.kvmsim.linux.build.CacheSettings;
import dev.kvmsim.linux.build.GitCommit;
import dev.kvmsim.linux.build.KernelBuilder;
import dev.kvmsim.linux.build.KernelConfig;
import dev.kvmsim.linux.build.KernelImage;
import dev.kvmsim.linux.build.Sha256;
import dev.kvmsim.patch.Patch;
import dev.kvmsim.patch.PatchedTree;
import dev.kvmsim.run.results.LinuxBuild;
import dev.kvmsim.run.results.Replay;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.TreeSource;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Installation;
import dev.kvmsim.scenario.LinuxSource;
import dev.kvmsim.text.TextFile;
import dev.kvmsim.text.UnreadableText;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A Linux tree whose C is to be tested, and the known findings in Linux that are to be worked around. */
public final class LinuxTarget implements AutoCloseable {
    private final KernelBuilder builder;
    private final List<Replay.Workaround> workarounds;
    private final boolean linuxDrives;
    private final @Nullable String commit;
    private final PatchedTree patched;
    private final Map<String, LoadedImage> byHash = new ConcurrentHashMap<>();
    private final Map<Path, String> texts = new ConcurrentHashMap<>();

    /** Takes over the builder, and has it build the tree as the patches leave it. */
    public LinuxTarget(
            KernelBuilder builder, List<Patch> patches, List<Replay.Workaround> workarounds, boolean linuxDrives) {
        this.builder = builder;
        this.workarounds = workarounds;
        this.linuxDrives = linuxDrives;
        try {
            commit = GitCommit.of(builder.tree().root(), System.getenv()).orElse(null);
            patched = new PatchedTree(builder.tree().root(), builder::leavesOut, patches);
            if (!patches.isEmpty()) {
                builder.change(patched.written(), patched.deleted());
            }
        } catch (RuntimeException e) {
            builder.close();
            throw e;
        }
    }

    /** With the user's cache and environment. */
    public static BuildRequest request(
            Path source, List<Path> glue, boolean linuxDrives, int jobs, BuildProgress progress) {
        if (source.toString().isEmpty()) {
            throw new BadInput("--linux", "expected a Linux tree or a source tarball, and the path is empty");
        }
        CacheSettings cache = CacheSettings.at(Installation.cache().resolve("linux"), System.getenv());
        return new BuildRequest(source, glue, linuxDrives, cache, System.getenv(), jobs, progress);
    }

    public KernelBuilder builder() {
        return builder;
    }

    /** Those of configs/linux-findings.txt. */
    public static List<Replay.Workaround> knownWorkarounds() {
        Path file = Installation.home().resolve("configs/linux-findings.txt");
        try {
            return KnownFinding.parse(TextFile.read(file)).stream()
                    .map(finding -> new Replay.Workaround(finding.function(), finding.remedy(), finding.reason()))
                    .toList();
        } catch (UnreadableText e) {
            throw new BadInput(file, e);
        } catch (IllegalArgumentException e) {
            throw new BadInput(file.toString(), String.valueOf(e.getMessage()));
        }
    }

    LinuxSource source() {
        return new LinuxSource(builder.tree().root(), builder::configure, linuxDrives);
    }

    /** Each scenario's image. One is loaded while the next is being compiled. */
    Map<String, LoadedImage> build(Map<String, KernelConfig> configs) {
        Map<String, LoadedImage> byScenario = new HashMap<>();
        builder.build(configs, image -> byHash.computeIfAbsent(Sha256.of(image.wasm()), hash -> load(image, hash)))
                .forEach((scenario, image) ->
                        byScenario.put(scenario, requireNonNull(byHash.get(Sha256.of(image.wasm())))));
        return byScenario;
    }

    private LoadedImage load(KernelImage image, String hash) {
        LinuxBuild build = new LinuxBuild(
                image.release(),
                hash,
                image.compiler(),
                patched.patches().stream().map(Patch::name).toList(),
                patched.patches().stream()
                        .map(patch -> String.join("; ", patch.subjects()))
                        .toList(),
                commit);
        try {
            return new LoadedImage(image.wasm(), build, workarounds, files -> sourceOf(image, files));
        } catch (IllegalArgumentException e) {
            throw new BadInput("--linux", "the image cannot be run: " + e.getMessage());
        }
    }

    /** Read now, as the tree may be edited, or gone from the cache, by the time that a report quotes it. */
    private TreeSource sourceOf(KernelImage image, Set<String> files) {
        return new TreeSource(
                ResultFiles.FORMAT,
                Stream.concat(files.stream(), image.changesRead().stream())
                        .distinct()
                        .collect(Collectors.toMap(
                                name -> name,
                                name -> texts.computeIfAbsent(image.files().apply(name), LinuxTarget::textOf))),
                patched.changes().stream()
                        .filter(change -> image.changesRead().contains(change.file()))
                        .toList(),
                patched.touched().stream()
                        .filter(file -> !image.changesRead().contains(file))
                        .toList());
    }

    private static String textOf(Path file) {
        try {
            return new String(Files.readAllBytes(file), StandardCharsets.UTF_8);
        } catch (IOException e) {
            return ""; // Debug information also names what is no file, such as the compiler's own definitions.
        }
    }

    @Override
    public void close() {
        builder.close();
    }
}

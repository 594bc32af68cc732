package dev.kvmsim.run;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.linux.KnownFinding;
import dev.kvmsim.linux.build.KernelBuilder;
import dev.kvmsim.linux.build.KernelConfig;
import dev.kvmsim.linux.build.KernelImage;
import dev.kvmsim.linux.build.Sha256;
import dev.kvmsim.run.results.LinuxBuild;
import dev.kvmsim.run.results.Replay;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Installation;
import dev.kvmsim.scenario.LinuxSource;
import dev.kvmsim.text.TextFile;
import dev.kvmsim.text.UnreadableText;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A Linux tree whose C is to be tested, and the known findings in Linux that are to be worked around. */
public record LinuxTarget(KernelBuilder builder, List<Replay.Workaround> workarounds, boolean linuxDrives) {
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
        Map<String, LoadedImage> byHash = new ConcurrentHashMap<>();
        Map<String, LoadedImage> byScenario = new HashMap<>();
        builder.build(configs, image -> byHash.computeIfAbsent(Sha256.of(image.wasm()), hash -> load(image, hash)))
                .forEach((scenario, image) ->
                        byScenario.put(scenario, requireNonNull(byHash.get(Sha256.of(image.wasm())))));
        return byScenario;
    }

    private LoadedImage load(KernelImage image, String hash) {
        try {
            return LoadedImage.of(
                    image.wasm(), new LinuxBuild(image.release(), hash, image.compiler(), List.of()), workarounds);
        } catch (IllegalArgumentException e) {
            throw new BadInput("--linux", "the image cannot be run: " + e.getMessage());
        }
    }
}

package dev.kvmsim.scenario;

import dev.kvmsim.boot.Plugin;
import dev.kvmsim.boot.init.InitScript;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the command line changes in every scenario.
 *
 * @param kconfig each value of {@code --kconfig}
 * @param bootArguments each value of {@code --bootargs}
 * @param flags for each other flag that was given, the options or arguments that it stands for, such as
 *     {@code CONFIG_KASAN=y} for {@code --kasan}; the two lists above override these
 * @param kernelVersion whose meaning bare parameters have; by default that of the Linux tree, if any
 */
public record Overrides(
        long durationSeconds,
        List<String> kconfig,
        List<String> bootArguments,
        Map<String, String> flags,
        @Nullable KernelVersion kernelVersion,
        Plugin plugin,
        InitScript init) {
    /** With no plugin, and the default init. */
    public Overrides(
            long durationSeconds,
            List<String> kconfig,
            List<String> bootArguments,
            Map<String, String> flags,
            @Nullable KernelVersion kernelVersion) {
        this(durationSeconds, kconfig, bootArguments, flags, kernelVersion, Plugin.NONE, InitScript.NONE);
    }

    /** Sets the duration alone. */
    public static Overrides lasting(long seconds) {
        return new Overrides(seconds, List.of(), List.of(), Map.of(), null);
    }

    /** These, with bare parameters read as {@code release} does unless another release was asked for. */
    public Overrides byDefaultFor(KernelVersion release) {
        return kernelVersion != null
                ? this
                : new Overrides(durationSeconds, kconfig, bootArguments, flags, release, plugin, init);
    }

    /** Throws {@link BadInput} if an option or an argument is malformed. */
    public void checkSyntax() {
        fragment();
        arguments();
    }

    /** The boot parameters that they set. */
    public List<String> names() {
        return arguments().stream().map(Assignment::name).toList();
    }

    Fragment fragment() {
        return Fragment.parse(flagLines(true)).then(Fragment.parse(Line.of("--kconfig", kconfig)));
    }

    List<Assignment> arguments() {
        List<Assignment> arguments = BootArguments.parse(flagLines(false));
        arguments.addAll(BootArguments.parse(Line.of("--bootargs", bootArguments)));
        return arguments;
    }

    private List<Line> flagLines(boolean ofKconfig) {
        return flags.entrySet().stream()
                .filter(flag -> flag.getValue().startsWith("CONFIG_") == ofKconfig)
                .map(flag -> new Line(flag.getValue(), flag.getKey()))
                .toList();
    }
}

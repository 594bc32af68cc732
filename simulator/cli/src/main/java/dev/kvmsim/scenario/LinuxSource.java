package dev.kvmsim.scenario;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.linux.build.KernelConfig;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;

/** What a Linux tree has to say about scenarios: how they configure, and which parameters its torture modules have. */
public final class LinuxSource {
    private static final List<String> DRIVERS = List.of(
            "kernel/torture.c", "kernel/rcu/rcutorture.c", "kernel/rcu/rcuscale.c", "kernel/locking/locktorture.c");
    private static final Pattern PARAMETER =
            Pattern.compile("(?m)^(?:torture_param\\([\\w ]+,\\s*|module_param\\w*\\()(\\w+)");

    private final Path root;
    private final boolean linuxDrives;
    private final Function<Map<String, List<String>>, Map<String, KernelConfig>> kconfig;
    private final Map<List<String>, KernelConfig> configs = new HashMap<>();

    /** {@code kconfig} configures several scenarios at once, as {@code KernelBuilder.configure} does. */
    public LinuxSource(
            Path root, Function<Map<String, List<String>>, Map<String, KernelConfig>> kconfig, boolean linuxDrives) {
        this.linuxDrives = linuxDrives;
        this.root = root;
        this.kconfig = kconfig;
    }

    /** Whether the tree's own torture module runs the test, and so checks the test's parameters. */
    boolean linuxDrives() {
        return linuxDrives;
    }

    /** Each scenario's configuration, given its options. Each is worked out once. */
    Map<String, KernelConfig> configure(Map<String, List<Assignment>> options) {
        Map<String, List<String>> lines = new LinkedHashMap<>();
        options.forEach((scenario, given) -> lines.put(scenario, LinuxConfiguration.lines(given)));
        Map<String, List<String>> unknown = new LinkedHashMap<>(lines);
        unknown.values().removeIf(configs::containsKey);
        if (!unknown.isEmpty()) {
            kconfig.apply(unknown)
                    .forEach((scenario, config) -> configs.put(requireNonNull(lines.get(scenario)), config));
        }
        Map<String, KernelConfig> byScenario = new LinkedHashMap<>();
        lines.forEach((scenario, asked) -> byScenario.put(scenario, requireNonNull(configs.get(asked))));
        return byScenario;
    }

    LinuxConfiguration configure(String scenario, List<Assignment> options) {
        return new LinuxConfiguration(
                options, requireNonNull(configure(Map.of(scenario, options)).get(scenario)));
    }

    /** Whether one of the tree's torture modules has the parameter, as rcutorture has {@code rcutorture.test_nmis}. */
    boolean hasDriverParameter(String name) {
        String module = name.substring(0, Math.max(0, name.indexOf('.')));
        return DRIVERS.stream()
                .filter(file -> file.endsWith("/" + module + ".c") && Files.isRegularFile(root.resolve(file)))
                .flatMap(file ->
                        PARAMETER.matcher(SmallFile.read(root.resolve(file))).results())
                .anyMatch(parameter -> name.equals(module + "." + parameter.group(1)));
    }
}

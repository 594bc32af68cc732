package dev.kvmsim.linux.build;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Runs the tree's Kconfig on our architecture. An option that nobody asks for is off, except that RCU's own take their
 * defaults, as they do under kvm.sh.
 */
final class Configurer {
    private static final String TOP = "arch/sim/Kconfig.top";
    private static final String TIME_CONSTANTS = "kernel/time/timeconst.bc";
    private static final String HONOURED = "honoured";
    private static final String HZ = "1000";
    private static final Pattern DECLARATION = Pattern.compile("(?m)^\\h*(?:menu)?config\\h+(\\w+)\\h*$");
    private static final Pattern SETTING = Pattern.compile("(?m)^(CONFIG_\\w+)=(.*)$");
    private static final Pattern NAME = Pattern.compile("CONFIG_\\w+");
    private static final Pattern FILE_READ = Pattern.compile("(?m)^(?:\\t|deps_config \\+= )(\\S+)(?: \\\\)?$");

    /**
     * Stands for the compiler and the linker. It tells their versions and refuses all else, as the other questions are
     * about code for the host, and asking them takes seconds.
     */
    private static final String VERSION_ONLY = """
            #!/bin/sh
            case " $* " in *" -E -P "* | *" --version "*) exec "$%s" "$@" ;; esac
            exit 1
            """;

    private final Layout layout;
    private final Port port;
    private final Toolchain tools;
    private final BuildCache cache;
    private final Inputs inputs;
    private final Jobs jobs;

    Configurer(KernelTree tree, Port port, Toolchain tools, BuildCache cache, Inputs inputs, Jobs jobs) {
        layout = new Layout(tree.root(), Map.of("arch/sim", port.root().resolve("arch")));
        this.port = port;
        this.tools = tools;
        this.cache = cache;
        this.inputs = inputs;
        this.jobs = jobs;
    }

    /** {@code starting} is run first if the cache has no answer. */
    KernelConfig configure(List<String> options, Runnable starting) throws IOException {
        Map<String, String> asked = new LinkedHashMap<>();
        for (String option : Stream.concat(port.lines("arch/base.config").stream(), options.stream())
                .toList()) {
            String name = option.replaceFirst("=.*", "");
            asked.remove(name); // Of the members of a choice, the last one given wins.
            asked.put(name, option);
        }
        List<String> program = ConfProgram.identity(layout.tree(), inputs);
        List<String> identity = new ArrayList<>(program);
        identity.addAll(asked.values());
        identity.addAll(port.lines(HONOURED));
        identity.addAll(List.of(tools.clang().version(), tools.linker().version(), VERSION_ONLY));
        Step step = new Step(cache, "config", identity, name -> name + " " + inputs.hash(layout.locate(name)));
        Optional<Path> found = step.find();
        if (found.isPresent()) {
            return read(found.get());
        }
        starting.run();
        Tool conf = ConfProgram.build(layout.tree(), program, tools, cache);
        return read(jobs.run(() -> step.make(layout, inputs, entry -> make(conf, asked, entry))));
    }

    private List<String> make(Tool conf, Map<String, String> asked, Scratch entry) throws IOException {
        try (Scratch work = cache.scratch()) {
            // Kconfig writes .config and include/ where it runs, so the tree is linked in below that.
            try (Scratch tree = new Scratch(work.resolve("linux"))) {
                layout.linkInto(tree);
                for (String tool : List.of("CLANG", "WASM_LD")) {
                    work.write(tool, VERSION_ONLY.formatted("KVM_SIM_" + tool));
                    Files.setPosixFilePermissions(work.resolve(tool), PosixFilePermissions.fromString("rwx------"));
                }
                work.write("asked", String.join("\n", asked.values()) + "\n");
                run(conf, work, "--allnoconfig");
                List<String> read = filesRead(work);
                Set<String> byDefault = declaredIn(read.stream()
                        .filter(name -> name.startsWith("kernel/rcu/"))
                        .toList());
                work.write(
                        ".config",
                        withDefaults(Files.readAllLines(work.resolve(".config"), ISO_8859_1), byDefault, asked));
                Files.delete(work.resolve("include/config/auto.conf")); // Or autoconf.h would not be written again.
                run(conf, work, "--olddefconfig");
                Files.copy(work.resolve(".config"), entry.resolve("config"));
                Files.copy(work.resolve("include/generated/autoconf.h"), entry.resolve("autoconf.h"));
                entry.write("declared", String.join("\n", declaredIn(read)));
                Set<String> inert = declaredIn(read.stream()
                        .filter(name -> name.matches("(mm|lib)/.*"))
                        .toList());
                port.lines(HONOURED).forEach(inert::remove);
                entry.write("inert", String.join("\n", inert));
                entry.write("timeconst.h", timeConstants());
                return Stream.concat(read.stream(), Stream.of(TIME_CONSTANTS)).toList();
            }
        }
    }

    /** Leaves out {@code byDefault}, and asks again for what was asked, which a default may have made possible. */
    private static String withDefaults(List<String> config, Set<String> byDefault, Map<String, String> asked) {
        Stream<String> kept = config.stream().filter(line -> {
            Matcher name = NAME.matcher(line);
            return name.find() && !byDefault.contains(name.group()) && !asked.containsKey(name.group());
        });
        return Stream.concat(kept, asked.values().stream()).collect(Collectors.joining("\n", "", "\n"));
    }

    private void run(Tool conf, Scratch work, String mode) throws IOException {
        ProcessBuilder command =
                conf.command(List.of("-s", mode, TOP)).directory(work.path().toFile());
        Map<String, String> environment = command.environment();
        environment.putAll(Map.of("srctree", "linux", "ARCH", "sim", "SRCARCH", "sim", "KERNELVERSION", "kvm-sim"));
        environment.putAll(Map.of("CC", "./CLANG", "LD", "./WASM_LD", "CC_VERSION_TEXT", "clang"));
        environment.putAll(Map.of("CLANG_FLAGS", "-fintegrated-as", "KCONFIG_ALLCONFIG", "asked"));
        environment.put("KVM_SIM_CLANG", tools.clang().tool().path().toString());
        environment.put("KVM_SIM_WASM_LD", tools.linker().tool().path().toString());
        List.of("NM", "OBJCOPY", "AR", "PAHOLE", "RUSTC", "BINDGEN").forEach(tool -> environment.put(tool, "false"));
        conf.check(Tool.run(command, ""), layout::withHostPaths);
    }

    private static List<String> filesRead(Scratch work) throws IOException {
        return FILE_READ
                .matcher(Files.readString(work.resolve("include/config/auto.conf.cmd"), ISO_8859_1))
                .results()
                .map(file -> file.group(1))
                .distinct()
                .toList();
    }

    private Set<String> declaredIn(List<String> files) throws IOException {
        Set<String> names = new TreeSet<>();
        for (String file : files) {
            DECLARATION
                    .matcher(Files.readString(layout.locate(file), ISO_8859_1))
                    .results()
                    .forEach(declaration -> names.add("CONFIG_" + declaration.group(1)));
        }
        return names;
    }

    private String timeConstants() throws IOException {
        ProcessBuilder bc =
                tools.bc().command(List.of("-q", layout.locate(TIME_CONSTANTS).toString()));
        return tools.bc().check(Tool.run(bc, HZ + "\n"), layout::withHostPaths);
    }

    private static KernelConfig read(Path entry) throws IOException {
        String text = Files.readString(entry.resolve("config"), ISO_8859_1);
        Map<String, String> values = new TreeMap<>();
        SETTING.matcher(text).results().forEach(setting -> values.put(setting.group(1), setting.group(2)));
        String hz = values.getOrDefault("CONFIG_HZ", HZ);
        if (!hz.equals(HZ)) {
            throw new BuildRefused("CONFIG_HZ=" + hz, "the simulated machine ticks only at CONFIG_HZ=" + HZ);
        }
        Map<String, String> headers = new TreeMap<>();
        for (String header : List.of("autoconf.h", "timeconst.h")) {
            headers.put(header, Files.readString(entry.resolve(header), ISO_8859_1));
        }
        return new KernelConfig(
                text,
                values,
                Set.copyOf(Files.readAllLines(entry.resolve("declared"))),
                Set.copyOf(Files.readAllLines(entry.resolve("inert"))),
                headers);
    }
}

package dev.kvmsim.linux.build;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Chooses the files of an image: those of our list, and any other that the tree's kernel/rcu/Makefile builds. */
final class SourceList {
    private static final Set<String> TORTURE_MODULES = Set.of("rcutorture", "rcuscale", "refscale");

    private SourceList() {}

    /** In link order. */
    static List<Source> of(Layout layout, Port port, KernelConfig config, boolean linuxDriver) throws IOException {
        List<Source> sources = new ArrayList<>();
        Set<String> listed = new HashSet<>();
        for (String line : port.lines("sources")) {
            List<String> words = List.of(line.split("\\s+", -1));
            String path = words.getFirst();
            Source source = path.startsWith("glue/")
                    ? Source.of("kvm-sim/" + path, Source.Owner.KVM_SIM)
                    : Source.of(path, Source.Owner.LINUX);
            listed.add(source.name());
            if (words.stream()
                    .skip(1)
                    .allMatch(condition -> condition.equals("linux-driver")
                            ? linuxDriver
                            : holds(condition, layout.locate(source.name()), config))) {
                sources.add(source);
            }
        }
        Kbuild.sources(layout, "kernel/rcu", config).stream()
                .filter(source -> !TORTURE_MODULES.contains(source.module()) && listed.add(source.name()))
                .forEach(sources::add);
        return sources;
    }

    private static boolean holds(String condition, Path file, KernelConfig config) {
        if (condition.equals("?")) {
            return Files.exists(file);
        }
        if (!condition.matches("!?CONFIG_\\w+")) {
            throw new IllegalStateException(
                    "sources: expected ?, linux-driver, CONFIG_X or !CONFIG_X, not " + condition);
        }
        return condition.startsWith("!") ? !config.isOn(condition.substring(1)) : config.isOn(condition);
    }
}

package dev.kvmsim.linux.build;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Compiles the files of one configuration, each to an entry of the cache. */
final class Clang implements AutoCloseable {
    /** In an entry: the object file, or what other flags asked for. */
    static final String OUTPUT = "output";

    private static final String WARNINGS = "warnings";
    private static final String PRELUDE = "kvm-sim/arch/include/prelude.h";
    private static final List<String> INCLUDE_PATH = List.of(
            "kvm-sim/arch/include",
            "kvm-sim/arch/include/uapi",
            "kvm-sim/generic",
            "include",
            "include/uapi",
            "include/generated/uapi");
    private static final Pattern DEPENDENCY = Pattern.compile("(?:\\\\[ #]|[^\\s\\\\])+");

    private final LlvmTool clang;
    private final List<String> commonFlags;
    private final Layout layout;
    private final BuildCache cache;
    private final Inputs inputs;
    private final Map<List<String>, Map<String, String>> fingerprints = new ConcurrentHashMap<>();
    private @Nullable Scratch workspace;

    Clang(LlvmTool clang, List<String> commonFlags, Layout layout, BuildCache cache, Inputs inputs) {
        this.clang = clang;
        this.commonFlags = commonFlags;
        this.layout = layout;
        this.cache = cache;
        this.inputs = inputs;
    }

    Optional<Path> find(Source source) throws IOException {
        return step(source).find();
    }

    /** Once it is compiled: the file itself and its headers. */
    List<String> filesRead(Source source) throws IOException {
        return step(source).filesRead();
    }

    Path compile(Source source) throws IOException {
        Path directory = workspace().path();
        return step(source).make(layout, inputs, entry -> {
            Path dependencies = entry.resolve("dependencies");
            List<String> arguments = flags(source);
            arguments.addAll(List.of("-MD", "-MT", OUTPUT, "-MF", dependencies.toString()));
            arguments.addAll(List.of("-o", entry.resolve(OUTPUT).toString()));
            entry.write(WARNINGS, clang.tool().check(directory, arguments, layout::withHostPaths));
            List<String> read = DEPENDENCY
                    .matcher(Files.readString(dependencies))
                    .results()
                    .skip(1)
                    .map(name ->
                            name.group().replace("\\", "").replace("$$", "$").replaceFirst("^(\\./)+", ""))
                    .distinct()
                    .toList();
            Files.delete(dependencies);
            return read;
        });
    }

    /** What clang printed when it made {@code entry}. */
    String warnings(Path entry) throws IOException {
        return layout.withHostPaths(Files.readString(entry.resolve(WARNINGS)));
    }

    private Step step(Source source) {
        List<String> identity = flags(source);
        identity.add(clang.version());
        // These two are also read. Here they keep apart the lists of headers that different versions of them lead to.
        identity.add(inputs.hash(layout.locate(source.name())));
        identity.add(inputs.hash(layout.locate("include/generated/autoconf.h")));
        List<String> searched = includePath(source);
        Map<String, String> known = fingerprints.computeIfAbsent(searched, any -> new ConcurrentHashMap<>());
        return new Step(
                cache, "object", identity, name -> known.computeIfAbsent(name, any -> fingerprint(name, searched)));
    }

    /** A header's contents, and each file that the same {@code #include} could name, so that a new one is noticed. */
    private String fingerprint(String name, List<String> searched) {
        StringBuilder fingerprint = new StringBuilder(name).append(' ').append(inputs.hash(layout.locate(name)));
        for (String home : searched) {
            if (name.startsWith(prefix(home))) {
                String included = name.substring(prefix(home).length());
                for (String directory : searched) {
                    if (!directory.equals(home) && inputs.exists(layout.locate(prefix(directory) + included))) {
                        fingerprint.append(' ').append(prefix(directory)).append(included);
                    }
                }
            }
        }
        return fingerprint.toString();
    }

    private static String prefix(String directory) {
        return directory.equals(".") ? "" : directory + "/";
    }

    private static List<String> includePath(Source source) {
        Stream<String> own = source.owner() == Source.Owner.LINUX
                ? Stream.of(source.directory())
                : Stream.of(".", "kvm-sim/glue", source.directory());
        return Stream.concat(INCLUDE_PATH.stream(), own).distinct().toList();
    }

    private List<String> flags(Source source) {
        List<String> flags = new ArrayList<>();
        // Ahead of the common flags, which switch off the warnings that Linux's headers cause.
        if (source.owner() != Source.Owner.LINUX) {
            flags.add("-Wall");
        }
        if (source.owner() == Source.Owner.KVM_SIM) {
            flags.add("-Werror");
        }
        flags.addAll(commonFlags);
        includePath(source).forEach(directory -> flags.add("-I" + directory));
        flags.addAll(List.of("-include", PRELUDE, "-ffile-prefix-map=./=", "-fdebug-compilation-dir=."));
        flags.add("-DKBUILD_MODNAME=\"" + source.module() + "\"");
        flags.add("-DKBUILD_MODFILE=\"" + source.module() + "\"");
        flags.add("-DKBUILD_BASENAME=\"" + Source.stem(source.name()) + "\"");
        flags.add("-D__KBUILD_MODNAME=kmod_" + source.module());
        flags.addAll(List.of("-c", source.name()));
        return flags;
    }

    private synchronized Scratch workspace() throws IOException {
        if (workspace == null) {
            workspace = cache.scratch();
            layout.linkInto(workspace);
        }
        return workspace;
    }

    @Override
    public synchronized void close() throws IOException {
        if (workspace != null) {
            workspace.close();
        }
    }
}

package dev.kvmsim.linux.build;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** Takes a configuration to its image: generates the headers, compiles what the cache lacks, and links. */
final class ImageBuild {
    private static final String GENERATED = "include/generated";
    private static final Source BOUNDS = Source.of("kernel/bounds.c", Source.Owner.LINUX);

    private final BuildRequest request;
    private final KernelTree tree;
    private final Port port;
    private final Toolchain tools;
    private final BuildCache cache;
    private final Inputs inputs;
    private final Jobs jobs;
    private final Layout common;
    private final SortedMap<String, byte[]> treeHeaders;
    private final List<Source> userGlue = new ArrayList<>();
    private final Set<String> warnings = ConcurrentHashMap.newKeySet();

    ImageBuild(
            BuildRequest request,
            KernelTree tree,
            Port port,
            Toolchain tools,
            BuildCache cache,
            Inputs inputs,
            Jobs jobs)
            throws IOException {
        this.request = request;
        this.tree = tree;
        this.port = port;
        this.tools = tools;
        this.cache = cache;
        this.inputs = inputs;
        this.jobs = jobs;
        treeHeaders = GeneratedHeaders.ofTree(tree, port);
        Map<String, Path> mounts = new HashMap<>();
        mounts.put("kvm-sim/arch", port.root().resolve("arch"));
        mounts.put("kvm-sim/glue", port.root().resolve("glue"));
        mounts.put("kvm-sim/generic", cache.store("wrappers", GeneratedHeaders.wrappers(tree, port)));
        Set<Path> files = new HashSet<>();
        for (Path given : request.glue()) {
            Path file = given.toRealPath();
            if (files.add(file)) {
                String directory = "kvm-sim/user" + files.size();
                mounts.put(directory, requireNonNull(file.getParent()));
                userGlue.add(Source.of(directory + "/" + file.getFileName(), Source.Owner.USER));
            }
        }
        common = new Layout(tree.root(), mounts);
    }

    KernelImage image(String name, KernelConfig config, Set<String> changed) throws IOException {
        Layout layout = withHeaders(config);
        List<Source> sources = SourceList.of(layout, port, config, request.linuxDriver());
        sources.addAll(userGlue);
        SequencedMap<Source, Path> objects = new LinkedHashMap<>();
        Set<String> read = new TreeSet<>();
        try (Clang clang = new Clang(tools.clang(), port.lines("cflags"), layout, cache, inputs)) {
            Map<Source, Path> entries = compile(name, sources, clang, layout);
            for (Source source : sources) {
                Path entry = requireNonNull(entries.get(source));
                objects.put(source, entry);
                if (!changed.isEmpty()) {
                    clang.filesRead(source)
                            .forEach(file -> read.add(Path.of(file).normalize().toString()));
                }
                String printed = source.showsWarnings() ? clang.warnings(entry) : "";
                if (!printed.isEmpty() && warnings.add(printed)) {
                    request.progress().warned(printed);
                }
            }
        }
        byte[] wasm = new Linker(tools.linker(), port.lines("ldflags"), cache, jobs).link(objects, layout);
        read.retainAll(changed);
        return new KernelImage(wasm, config, tree.release(), tools.clang().version(), layout::locate, read);
    }

    /** Ours stand in place of the whole of include/generated, so that those of a build in the tree are never seen. */
    private Layout withHeaders(KernelConfig config) throws IOException {
        SortedMap<String, byte[]> headers = new TreeMap<>(treeHeaders);
        config.headers().forEach((name, text) -> headers.put(name, GeneratedHeaders.bytes(text)));
        Layout early = common.with(GENERATED, cache.store("headers", headers));
        List<String> toText = new ArrayList<>(port.lines("cflags"));
        toText.addAll(List.of("-S", "-emit-llvm", "-g0", "-w"));
        try (Clang clang = new Clang(tools.clang(), toText, early, cache, inputs)) {
            Optional<Path> found = clang.find(BOUNDS);
            Path entry = found.isPresent() ? found.get() : jobs.run(() -> clang.compile(BOUNDS));
            headers.put("bounds.h", GeneratedHeaders.bounds(Files.readString(entry.resolve(Clang.OUTPUT), ISO_8859_1)));
        }
        return common.with(GENERATED, cache.store("headers", headers));
    }

    private Map<Source, Path> compile(String image, List<Source> sources, Clang clang, Layout layout)
            throws IOException {
        Map<Source, Path> entries = new ConcurrentHashMap<>();
        List<Source> stale = new ArrayList<>();
        for (Source source : sources) {
            clang.find(source).ifPresentOrElse(entry -> entries.put(source, entry), () -> stale.add(source));
        }
        if (stale.isEmpty()) {
            return entries;
        }
        request.progress().began("compiling " + stale.size() + " of " + sources.size() + " files for " + image);
        // The largest first, so that no core is left waiting at the end.
        stale.sort(Comparator.comparingLong(
                source -> -layout.locate(source.name()).toFile().length()));
        AtomicInteger done = new AtomicInteger();
        List<Jobs.Job<Path>> work = new ArrayList<>();
        for (Source source : stale) {
            work.add(() -> {
                if (!Files.exists(layout.locate(source.name()))) {
                    throw new BuildFailed(layout.locate(source.name()) + ": no such file, and the image needs it");
                }
                Path entry = jobs.run(() -> clang.compile(source));
                entries.put(source, entry);
                synchronized (done) {
                    request.progress().compiled(image, done.incrementAndGet(), stale.size());
                }
                return entry;
            });
        }
        Jobs.all(work, request.jobs());
        return entries;
    }
}

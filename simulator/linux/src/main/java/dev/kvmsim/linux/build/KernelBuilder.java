package dev.kvmsim.linux.build;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Builds images from one tree. While it is open, nothing is removed from the cache, where an unpacked tree is too.
 * Every method throws {@link BuildRefused} or {@link BuildFailed} for what the user has to mend.
 */
public final class KernelBuilder implements AutoCloseable {
    private final BuildRequest request;
    private final Toolchain tools;
    private final BuildCache cache;

    private final Port port;
    private final Jobs jobs;
    private final Inputs inputs = new Inputs();
    private final Set<String> changed = new TreeSet<>();
    private KernelTree tree;

    /** The links that stand for the tree once it has been changed. */
    private @Nullable Scratch changedTree;

    private KernelBuilder(BuildRequest request, Toolchain tools, BuildCache cache, KernelTree tree, Port port) {
        this.request = request;
        this.tools = tools;
        this.cache = cache;
        this.tree = tree;
        this.port = port;
        jobs = new Jobs(request.jobs());
    }

    /** Checks the source, the glue and the tools, and only then unpacks a tarball. */
    public static KernelBuilder open(BuildRequest request) {
        return open(request, null);
    }

    /** With the port in {@code portDirectory} in place of the bundled one. */
    static KernelBuilder open(BuildRequest request, @Nullable Path portDirectory) {
        Path source = request.source();
        try {
            Optional<Tarball> tarball = Files.isDirectory(source) ? Optional.empty() : Optional.of(Tarball.at(source));
            KernelTree given = tarball.isEmpty() ? KernelTree.at(source.toRealPath(), source) : null;
            request.glue().forEach(KernelBuilder::checkGlue);
            Toolchain tools = Toolchain.find(request.environment(), tarball.flatMap(Tarball::compression));
            BuildCache cache = openCache(request.cache());
            try {
                KernelTree tree = given != null
                        ? given
                        : tarball.orElseThrow().unpack(cache, SearchPath.of(request.environment()), request.progress());
                Port port = portDirectory == null ? Port.bundled(cache) : Port.copyOf(portDirectory, cache);
                return new KernelBuilder(request, tools, cache, tree, port);
            } catch (IOException | RuntimeException e) {
                cache.close();
                throw e;
            }
        } catch (IOException e) {
            throw new BuildRefused(source, e);
        }
    }

    private static BuildCache openCache(CacheSettings settings) {
        try {
            return new BuildCache(settings);
        } catch (IOException e) {
            throw new BuildRefused(
                    "the build cache cannot be written (XDG_CACHE_HOME moves it)",
                    String.valueOf(new BuildRefused(settings.directory(), e).getMessage()));
        }
    }

    private static void checkGlue(Path file) {
        if (!Files.exists(file)) {
            throw new BuildRefused(file, "no such file or directory");
        }
        if (!Files.isRegularFile(file) || !file.toString().endsWith(".c")) {
            throw new BuildRefused(file, "--glue takes a C file, whose name ends in .c");
        }
    }

    public KernelTree tree() {
        return tree;
    }

    /** Whether a file is missing from {@link #tree} only because no build needs it, and so it was not unpacked. */
    public boolean leavesOut(String name) {
        return !Files.isDirectory(request.source()) && !Tarball.unpacks(name);
    }

    /** Once, before any build: makes {@link #tree} a private copy, with these files written and those deleted. */
    public void change(SortedMap<String, byte[]> written, Set<String> deleted) {
        changed.addAll(written.keySet());
        changed.addAll(deleted);
        tree = orRefuse(() -> {
            Path files = cache.store("changes", written);
            Map<String, Path> mounts = new HashMap<>();
            changed.forEach(name -> mounts.put(name, files.resolve(name)));
            Scratch copy = cache.scratch();
            changedTree = copy;
            new Layout(tree.root(), mounts).linkInto(copy);
            return KernelTree.at(copy.path(), request.source());
        });
    }

    /** Throws if a file has been edited since a build read it, as the images may then be of different trees. */
    public void requireUnedited() {
        inputs.anyChanged().ifPresent(file -> {
            throw new BuildRefused(file, "was edited while the images were being built; start again");
        });
    }

    /**
     * Runs Kconfig for each scenario, in parallel.
     *
     * @param options each scenario's, as {@code CONFIG_X=y}; a later one overrides an earlier
     */
    public Map<String, KernelConfig> configure(Map<String, List<String>> options) {
        Configurer configurer = new Configurer(tree, port, tools, cache, inputs, jobs);
        return forEach(
                options,
                (name, asked) -> () ->
                        configurer.configure(asked, () -> request.progress().began("configuring " + name)));
    }

    /**
     * Compiles and links each scenario's image, in parallel. Scenarios with the same configuration share one.
     *
     * @param linked is given each image as soon as it is ready, while others are still being built
     */
    public Map<String, KernelImage> build(Map<String, KernelConfig> configs, Consumer<KernelImage> linked) {
        Map<String, String> firstWithText = new HashMap<>();
        Map<String, KernelConfig> distinct = new LinkedHashMap<>(configs);
        distinct.entrySet()
                .removeIf(config -> firstWithText.putIfAbsent(config.getValue().text(), config.getKey()) != null);
        ImageBuild build = orRefuse(() -> new ImageBuild(request, tree, port, tools, cache, inputs, jobs));
        Map<String, KernelImage> built = forEach(distinct, (name, config) -> () -> {
            KernelImage image = build.image(name, config, changed);
            linked.accept(image);
            return image;
        });
        Map<String, KernelImage> images = new LinkedHashMap<>();
        configs.forEach(
                (name, config) -> images.put(name, requireNonNull(built.get(firstWithText.get(config.text())))));
        return images;
    }

    private <T, R> Map<String, R> forEach(Map<String, T> scenarios, BiFunction<String, T, Jobs.Job<R>> work) {
        List<Jobs.Job<R>> all = new ArrayList<>();
        scenarios.forEach((name, value) -> all.add(work.apply(name, value)));
        Iterator<R> results = orRefuse(() -> Jobs.all(all, request.jobs())).iterator();
        Map<String, R> byName = new LinkedHashMap<>();
        scenarios.keySet().forEach(name -> byName.put(name, results.next()));
        return byName;
    }

    private <T> T orRefuse(Jobs.Job<T> job) {
        try {
            return job.run();
        } catch (IOException e) {
            throw new BuildRefused(request.cache().directory(), e);
        }
    }

    /** Trims the cache to its limit, unless another command is building. */
    @Override
    public void close() {
        try (cache) {
            if (changedTree != null) {
                changedTree.close();
            }
        } catch (IOException e) {
            throw new BuildRefused(request.cache().directory(), e);
        }
    }
}

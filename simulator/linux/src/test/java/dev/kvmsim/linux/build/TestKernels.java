package dev.kvmsim.linux.build;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Assumptions;

/**
 * Builds images for tests from a real tree: the one that {@code -Dlinux.tree} names, or else Debian's. Without the tree
 * or the tools a test is skipped, or fails if {@code -Dlinux.required} is given.
 */
public final class TestKernels {
    private static final String DEBIAN = "/usr/src/linux-source-6.12.tar.xz";
    private static final Map<List<List<?>>, KernelImage> BUILT = new HashMap<>();
    private static final Set<String> SAID = ConcurrentHashMap.newKeySet();

    private TestKernels() {}

    /** {@code options} are as {@code CONFIG_PREEMPT=y}. The same arguments give the same object. */
    public static synchronized KernelImage build(List<String> options, List<Path> extraGlue) {
        return BUILT.computeIfAbsent(List.of(options, extraGlue), any -> {
            try (KernelBuilder builder = open(extraGlue)) {
                return builder.build(builder.configure(Map.of("test", options)), image -> {})
                        .get("test");
            }
        });
    }

    /** The options of one of the tree's own rcu scenarios, such as {@code TREE01}, for {@link #build}. */
    public static List<String> optionsOf(String scenario) {
        Path configs = tree().resolve("tools/testing/selftests/rcutorture/configs/rcu");
        try {
            return (Files.readString(configs.resolve("CFcommon")) + Files.readString(configs.resolve(scenario)))
                    .lines()
                    .filter(line -> line.startsWith("CONFIG_"))
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The tree or tarball, as {@code --linux} takes it. */
    public static Path source() {
        requireTools();
        Path source = Path.of(System.getProperty("linux.tree", DEBIAN));
        if (!Files.exists(source)) {
            skip(source + " is absent; on Debian: apt install linux-source-6.12, or give -Dlinux.tree=PATH");
        }
        return source;
    }

    /** The same as a directory, which is not to be written to. */
    public static Path tree() {
        try (KernelBuilder builder = open(List.of())) {
            return builder.tree().root();
        }
    }

    public static void requireTools() {
        try {
            Toolchain.find(System.getenv(), Optional.of(Compression.XZ));
        } catch (BuildRefused e) {
            skip(e.getMessage());
        }
    }

    /** The one that the command line uses in tests too. */
    static CacheSettings cache() {
        return CacheSettings.at(Path.of(System.getProperty("kvmsim.cache"), "linux"), System.getenv());
    }

    static KernelBuilder open(List<Path> glue) {
        int jobs = Runtime.getRuntime().availableProcessors();
        return KernelBuilder.open(
                new BuildRequest(source(), glue, cache(), System.getenv(), jobs, BuildProgress.SILENT));
    }

    private static void skip(String reason) {
        if (Boolean.getBoolean("linux.required")) {
            throw new AssertionError("the tests of Linux's C cannot run: " + reason);
        }
        if (SAID.add(reason)) {
            System.err.println("Skipping the tests of Linux's C: " + reason);
        }
        Assumptions.abort(reason);
    }
}

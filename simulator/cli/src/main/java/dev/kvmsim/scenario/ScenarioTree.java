package dev.kvmsim.scenario;

import dev.kvmsim.boot.Suite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The directory that holds one suite's scenario files. */
public final class ScenarioTree {
    static final String IN_LINUX = "tools/testing/selftests/rcutorture/configs";
    static final String DEFAULT_LIST = "CFLIST";

    private final Suite suite;
    private final Path directory;
    private final List<String> names;
    private final Optional<KernelVersion> linux;

    private ScenarioTree(Suite suite, Path directory) {
        this.suite = suite;
        this.directory = directory;
        try (Stream<Path> files = Files.list(directory)) {
            names = files.filter(Files::isRegularFile)
                    .map(file -> file.getFileName().toString())
                    .filter(ScenarioTree::isScenarioName)
                    .sorted()
                    .toList();
            linux = KernelVersion.ofTreeAround(directory.toRealPath());
        } catch (NotDirectoryException e) {
            throw new BadInput(directory.toString(), "is not a directory");
        } catch (IOException e) {
            throw new BadInput(directory, e);
        }
    }

    public static ScenarioTree bundled(Suite suite) {
        return new ScenarioTree(suite, bundledRoot().resolve(suite.id()));
    }

    public static Path bundledRoot() {
        return Installation.home().resolve("scenarios");
    }

    /** Each suite that has a directory under {@code root}. */
    public static List<ScenarioTree> allAt(Path root) {
        return Stream.of(Suite.values())
                .filter(suite -> directoryOf(root, suite).isPresent())
                .map(suite -> at(root, suite))
                .toList();
    }

    /** Opens a directory of suites, the top of a Linux tree, or the directory of the scenario files themselves. */
    public static ScenarioTree at(Path root, Suite suite) {
        Path directory = directoryOf(root, suite).orElse(root);
        for (Suite other : Suite.values()) {
            if (other != suite && directory.toAbsolutePath().normalize().endsWith(other.id())) {
                throw new BadInput(
                        directory.toString(), "is named for the " + other.id() + " suite; add --torture " + other.id());
            }
        }
        if (Files.isRegularFile(directory)) {
            throw new BadInput(
                    directory.toString(),
                    "is not a directory; give its directory to --scenarios, and its name to --configs");
        }
        ScenarioTree tree = new ScenarioTree(suite, directory);
        if (tree.names.isEmpty()) {
            throw new BadInput(
                    directory.toString(),
                    "holds no scenario of the " + suite.id() + " suite (their names have no extension)");
        }
        return tree;
    }

    /** The directory of suites in the Linux tree at {@code top}. */
    public static Path rootInLinux(Path top) {
        Path root = top.resolve(IN_LINUX);
        if (!Files.isDirectory(root)) {
            throw new BadInput("--linux", "the tree has no " + IN_LINUX + "; give --scenarios DIR");
        }
        return root;
    }

    private static Optional<Path> directoryOf(Path root, Suite suite) {
        return Stream.of(root.resolve(suite.id()), root.resolve(IN_LINUX + "/" + suite.id()))
                .filter(Files::isDirectory)
                .findFirst();
    }

    private static boolean isScenarioName(String name) {
        return name.matches("\\w[\\w+-]*")
                && !List.of(DEFAULT_LIST, "CFcommon", "README", "Makefile").contains(name);
    }

    public Suite suite() {
        return suite;
    }

    public List<String> names() {
        return names;
    }

    /** The comment that opens the scenario's file, or nothing. */
    public String description(String name) {
        return Line.read(directory.resolve(name)).stream()
                .limit(1)
                .map(line -> line.text().strip())
                .filter(text -> text.startsWith("# ") && !text.startsWith("# CONFIG_"))
                .map(text -> text.substring(2))
                .findFirst()
                .orElse("");
    }

    public boolean hasDefaultList() {
        return Files.exists(directory.resolve(DEFAULT_LIST));
    }

    /** The release of the Linux tree that these files are part of, if they are. */
    Optional<KernelVersion> linux() {
        return linux;
    }

    /** Throws if a file that is missing was saved under a text editor's name for it. */
    void checkNotMisnamed(String file) {
        Path misnamed = directory.resolve(file + ".txt");
        if (!Files.exists(directory.resolve(file)) && Files.isRegularFile(misnamed)) {
            throw new BadInput(misnamed.toString(), "is not read under this name; rename it " + file);
        }
    }

    List<Line> defaultList() {
        checkNotMisnamed(DEFAULT_LIST);
        if (!hasDefaultList()) {
            throw new BadInput(
                    directory.toString(), "has no CFLIST; choose scenarios, as in --configs " + names.getFirst());
        }
        return Line.read(directory.resolve(DEFAULT_LIST));
    }

    Fragment fragment(String name) {
        checkNotMisnamed("CFcommon");
        return Fragment.parse(Line.readIfPresent(directory.resolve("CFcommon")))
                .then(Fragment.parse(Line.read(directory.resolve(name))));
    }

    List<Assignment> bootArguments(String name) {
        checkNotMisnamed(name + ".boot");
        return BootArguments.parse(Line.readIfPresent(directory.resolve(name + ".boot")));
    }
}

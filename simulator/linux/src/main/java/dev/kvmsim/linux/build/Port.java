package dev.kvmsim.linux.build;

import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Our side of an image: the architecture, the glue, and the lists that say how to build them with a tree. */
record Port(Path root) {
    private static final String RESOURCES = "/dev/kvmsim/linux/c";

    /** The one on the class path, unpacked into the cache for the tools to read. */
    static Port bundled(BuildCache cache) throws IOException {
        Path code = Path.of(URI.create(
                Port.class.getProtectionDomain().getCodeSource().getLocation().toString()));
        if (Files.isDirectory(code)) {
            return copyOf(code.resolve(RESOURCES.substring(1)), cache);
        }
        try (FileSystem jar = FileSystems.newFileSystem(code)) {
            return copyOf(jar.getPath(RESOURCES), cache);
        }
    }

    static Port copyOf(Path directory, BuildCache cache) throws IOException {
        SortedMap<String, byte[]> contents = new TreeMap<>();
        try (Stream<Path> files = Files.walk(directory)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                contents.put(directory.relativize(file).toString(), Files.readAllBytes(file));
            }
        }
        return new Port(cache.store("port", contents));
    }

    /** The lines of one of its lists, without blank ones and comments. */
    List<String> lines(String name) throws IOException {
        return Files.readAllLines(root.resolve(name)).stream()
                .map(line -> line.replaceFirst("^\\s*#.*|\\s+#(\\s.*|$)", "").strip())
                .filter(line -> !line.isEmpty())
                .toList();
    }
}

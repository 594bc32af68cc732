package dev.kvmsim.linux.build;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.stream.Stream;

/** A private directory in the cache, which is removed on closing unless it has become an entry. */
record Scratch(Path path) implements AutoCloseable {
    Path resolve(String name) {
        return path.resolve(name);
    }

    void link(String name, Path target) throws IOException {
        Files.createSymbolicLink(withParents(name), target);
    }

    void write(String name, byte[] bytes) throws IOException {
        Files.write(withParents(name), bytes);
    }

    void write(String name, String text) throws IOException {
        write(name, text.getBytes(UTF_8));
    }

    Path withParents(String name) throws IOException {
        Path file = resolve(name);
        Files.createDirectories(file.getParent());
        return file;
    }

    /** Links are removed and never followed: they lead into the user's tree. */
    @Override
    public void close() throws IOException {
        if (Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
            try (Stream<Path> files = Files.walk(path)) {
                for (Path file : files.toList().reversed()) {
                    Files.deleteIfExists(file);
                }
            }
        }
    }
}

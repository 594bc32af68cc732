package dev.kvmsim.linux.build;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** The hashes of the files that a builder has looked at. Each is read once, however many objects depend on it. */
final class Inputs {
    private record Seen(String hash, FileStamp stamp) {}

    private static final String ABSENT = "absent";

    private final Map<Path, Optional<Seen>> seen = new ConcurrentHashMap<>();
    private final Map<Path, Boolean> present = new ConcurrentHashMap<>();

    String hash(Path file) {
        return look(file).map(Seen::hash).orElse(ABSENT);
    }

    boolean exists(Path file) {
        return present.computeIfAbsent(file, Files::exists);
    }

    /** Whether a tool that began at {@code start} must have read what {@link #hash} describes. */
    boolean heldStill(Path file, Instant start) {
        Optional<FileStamp> before = look(file).map(Seen::stamp);
        try {
            FileStamp now = FileStamp.of(file);
            return before.equals(Optional.of(now)) && !now.changedSince(start);
        } catch (IOException e) {
            return false;
        }
    }

    /** A file that is no longer as it was when it was read. */
    Optional<Path> anyChanged() {
        return seen.entrySet().stream()
                .filter(file -> !read(file.getKey())
                        .map(Seen::hash)
                        .equals(file.getValue().map(Seen::hash)))
                .map(Map.Entry::getKey)
                .findAny();
    }

    private Optional<Seen> look(Path file) {
        return seen.computeIfAbsent(file, Inputs::read);
    }

    private static Optional<Seen> read(Path file) {
        try {
            FileStamp stamp = FileStamp.of(file);
            return Optional.of(new Seen(Sha256.of(Files.readAllBytes(file)), stamp));
        } catch (IOException e) {
            return Optional.empty(); // The tool that needs it will say so.
        }
    }
}

package dev.kvmsim.linux.build;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;

/**
 * Directories that are named for a hash of what they were made from. Each is made elsewhere and then renamed, so it is
 * whole or absent, and it never changes. The last command to leave removes the least recently used.
 */
final class BuildCache implements AutoCloseable {
    /** Makes the files of an entry. */
    interface Recipe {
        void make(Scratch entry) throws IOException;
    }

    private record Entry(Path path, FileTime used, long bytes) {}

    private static final String SIZE = ".size";
    private static final long BLOCK_BYTES = 4_096;

    private final Path entries;
    private final Path scratch;
    /** Holds the limit that the cache was trimmed to, and is removed when the cache grows. */
    private final Path trimmed;

    private final long limitBytes;
    private final CacheLock lock;
    private final Map<String, ReentrantLock> making = new ConcurrentHashMap<>();

    BuildCache(CacheSettings settings) throws IOException {
        Path root = Files.createDirectories(settings.directory()).toRealPath();
        entries = Files.createDirectories(root.resolve("entries"));
        scratch = Files.createDirectories(root.resolve("tmp"));
        trimmed = root.resolve("trimmed");
        limitBytes = settings.limitBytes();
        lock = CacheLock.share(root.resolve("lock"));
    }

    /** The name of the entry of that kind which is made from {@code inputs}. */
    static String key(String kind, List<String> inputs) {
        return kind + "-" + Sha256.of(inputs).substring(0, 32);
    }

    Optional<Path> find(String key) throws IOException {
        Path entry = entries.resolve(key);
        return Files.exists(entry) ? Optional.of(touch(entry)) : Optional.empty();
    }

    Path findOrMake(String key, Recipe recipe) throws IOException {
        ReentrantLock maker = making.computeIfAbsent(key, any -> new ReentrantLock());
        maker.lock();
        try {
            Optional<Path> found = find(key);
            if (found.isPresent()) {
                return found.get();
            }
            try (Scratch draft = scratch()) {
                recipe.make(draft);
                return add(key, draft);
            }
        } finally {
            maker.unlock();
        }
    }

    /** An entry that holds just these files. */
    Path store(String kind, SortedMap<String, byte[]> files) throws IOException {
        List<String> contents = new ArrayList<>();
        files.forEach((name, bytes) -> contents.addAll(List.of(name, new String(bytes, ISO_8859_1))));
        return findOrMake(key(kind, contents), entry -> {
            for (Map.Entry<String, byte[]> file : files.entrySet()) {
                entry.write(file.getKey(), file.getValue());
            }
        });
    }

    /** Turns {@code draft} into an entry, unless another command has just made the same. */
    Path add(String key, Scratch draft) throws IOException {
        draft.write(SIZE, String.valueOf(bytesIn(draft.path())));
        Path entry = entries.resolve(key);
        try {
            Files.move(draft.path(), entry, StandardCopyOption.ATOMIC_MOVE);
        } catch (FileSystemException e) {
            if (!Files.isDirectory(entry)) {
                throw e;
            }
        }
        return touch(entry);
    }

    /** The text last given to {@link #remember}, or none. */
    String recall(String key) throws IOException {
        Optional<Path> memo = find(key);
        return memo.isPresent() ? Files.readString(memo.get()) : "";
    }

    /** Keeps a hint, which unlike an entry may be replaced. */
    void remember(String key, String text) throws IOException {
        try (Scratch draft = scratch()) {
            draft.write(key, text);
            Files.move(draft.resolve(key), entries.resolve(key), StandardCopyOption.ATOMIC_MOVE);
        }
    }

    Scratch scratch() throws IOException {
        Files.deleteIfExists(trimmed);
        return new Scratch(Files.createDirectory(unusedName()));
    }

    @Override
    public void close() throws IOException {
        lock.release(this::trim);
    }

    private void trim() throws IOException {
        String limit = String.valueOf(limitBytes);
        if (!Files.isDirectory(entries)
                || (Files.exists(trimmed) && Files.readString(trimmed).equals(limit))) {
            return;
        }
        List<Entry> newestFirst = new ArrayList<>();
        for (Path entry : list(entries)) {
            newestFirst.add(new Entry(entry, Files.getLastModifiedTime(entry), recordedBytes(entry)));
        }
        newestFirst.sort(Comparator.comparing(Entry::used).reversed());
        long bytes = 0;
        for (Entry entry : newestFirst) {
            bytes += entry.bytes();
            if (bytes > limitBytes) {
                Files.move(entry.path(), unusedName(), StandardCopyOption.ATOMIC_MOVE);
            }
        }
        // Nobody else is here, so the rest of these were left by commands that were killed.
        for (Path leftover : list(scratch)) {
            new Scratch(leftover).close();
        }
        Files.writeString(trimmed, limit);
    }

    private Path unusedName() {
        return scratch.resolve(ProcessHandle.current().pid() + "-"
                + Long.toHexString(ThreadLocalRandom.current().nextLong()));
    }

    private static Path touch(Path entry) throws IOException {
        return Files.setLastModifiedTime(entry, FileTime.from(Instant.now()));
    }

    private static long recordedBytes(Path entry) throws IOException {
        Path size = entry.resolve(SIZE);
        String recorded = Files.isRegularFile(size) ? Files.readString(size) : "";
        return recorded.matches("[0-9]{1,15}") ? Long.parseLong(recorded) : bytesIn(entry);
    }

    /** In whole blocks, with one for the file that records it. */
    private static long bytesIn(Path entry) throws IOException {
        try (Stream<Path> files = Files.walk(entry)) {
            return BLOCK_BYTES
                    * (1
                            + files.mapToLong(file -> Math.ceilDiv(file.toFile().length(), BLOCK_BYTES))
                                    .sum());
        }
    }

    private static List<Path> list(Path directory) throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            return files.toList();
        }
    }
}

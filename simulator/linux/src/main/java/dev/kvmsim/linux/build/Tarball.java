package dev.kvmsim.linux.build;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.jspecify.annotations.Nullable;

/** A source tarball, of which the parts that a build needs are unpacked into the cache. */
record Tarball(Path file, Optional<Compression> compression) {
    private static final String NEEDED =
            "Makefile|(include|init|kernel|lib|mm|scripts|tools/testing/selftests/rcutorture/configs)/.+"
                    + "|(?!(arch|drivers)/.*/)(.*/)?Kconfig[^/]*";
    private static final Pattern WANTED = Pattern.compile("([^/]+/)?(" + NEEDED + ")");
    private static final long MAX_BYTES = 1L << 30;
    private static final int MAX_FILES = 100_000;
    private static final int BUFFER_BYTES = 1 << 16;

    /** Throws unless it starts as a tarball does. */
    static Tarball at(Path file) throws IOException {
        byte[] start = new byte[0];
        if (Files.readAttributes(file, BasicFileAttributes.class).isRegularFile()) {
            try (InputStream in = Files.newInputStream(file)) {
                start = in.readNBytes(512);
            }
        }
        Optional<Compression> compression = Compression.of(start);
        if (compression.isEmpty() && !TarArchiveInputStream.matches(start, start.length)) {
            throw new BuildRefused(
                    file, "is neither a Linux source tree nor a tarball (.tar, .tar.gz, .tar.xz, .tar.bz2, .tar.zst)");
        }
        return new Tarball(file, compression);
    }

    /** Whether a file of that name in the tree is unpacked. */
    static boolean unpacks(String name) {
        return name.matches(NEEDED);
    }

    KernelTree unpack(BuildCache cache, SearchPath programs, BuildProgress progress) throws IOException {
        Path entry = cache.findOrMake(BuildCache.key("tree", List.of(hash(cache), NEEDED)), draft -> {
            progress.began("unpacking " + file);
            if (compression.isPresent()) {
                decompress(programs.find(compression.get().program).orElseThrow(), compression.get(), draft);
            } else {
                extract(Files.newInputStream(file), draft);
            }
            KernelTree.at(top(draft.path()), file); // What is no tree is not kept.
        });
        return KernelTree.at(top(entry), file);
    }

    /** A large file that has not changed is not read again. */
    private String hash(BuildCache cache) throws IOException {
        String memo = BuildCache.key(
                "hash", List.of(file.toRealPath().toString(), FileStamp.of(file).toString()));
        String hash = cache.recall(memo);
        if (hash.isEmpty()) {
            hash = Sha256.of(file);
            cache.remember(memo, hash);
        }
        return hash;
    }

    private void decompress(Tool program, Compression format, Scratch draft) throws IOException {
        Process process = program.command(List.of(format.flags))
                .redirectInput(file.toFile())
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        try {
            extract(process.getInputStream(), draft);
            if (Tool.statusOf(process) != 0) {
                throw damaged();
            }
        } finally {
            process.destroyForcibly();
        }
    }

    private void extract(InputStream bytes, Scratch draft) throws IOException {
        Map<String, String> links = new LinkedHashMap<>();
        long size = 0;
        int files = 0;
        try (InputStream in = new BufferedInputStream(bytes, BUFFER_BYTES);
                TarArchiveInputStream tar = new TarArchiveInputStream(in, UTF_8.name())) {
            for (TarArchiveEntry entry = next(tar); entry != null; entry = next(tar)) {
                String name = inside(entry.getName(), entry);
                if (entry.isDirectory() || !WANTED.matcher(name).matches()) {
                    continue;
                }
                size += entry.getRealSize();
                if (size > MAX_BYTES || ++files > MAX_FILES) {
                    throw new BuildRefused(file, "holds far more than a Linux source tree does");
                }
                if (entry.isSymbolicLink() || entry.isLink()) {
                    boolean relative =
                            entry.isSymbolicLink() && !entry.getLinkName().startsWith("/");
                    links.put(name, inside((relative ? name + "/../" : "") + entry.getLinkName(), entry));
                } else if (entry.isCharacterDevice() || entry.isBlockDevice() || entry.isFIFO()) {
                    throw new BuildRefused(file, "holds " + entry.getName() + ", which is not a file");
                } else {
                    write(tar, entry, draft.withParents(name));
                }
            }
            in.transferTo(OutputStream.nullOutputStream()); // The decompressor checks its sum at the very end.
        }
        // As hard links and last of all, so that nothing is written through one. Builds use no linked directory.
        for (Map.Entry<String, String> link : links.entrySet()) {
            if (Files.isRegularFile(draft.resolve(link.getValue())) && !Files.exists(draft.resolve(link.getKey()))) {
                Files.createLink(draft.withParents(link.getKey()), draft.resolve(link.getValue()));
            }
        }
    }

    private @Nullable TarArchiveEntry next(TarArchiveInputStream tar) {
        try {
            return tar.getNextEntry();
        } catch (IOException | IllegalArgumentException e) {
            throw damaged();
        }
    }

    private void write(TarArchiveInputStream tar, TarArchiveEntry entry, Path target) throws IOException {
        byte[] contents;
        try {
            contents = tar.readAllBytes();
        } catch (IOException e) {
            throw damaged();
        }
        Files.write(target, contents);
        if ((entry.getMode() & 0100) != 0) {
            Files.setPosixFilePermissions(target, PosixFilePermissions.fromString("rwxr-xr-x"));
        }
    }

    /** The name in its plainest form. Throws if it leads out of the directory that it is unpacked in. */
    private String inside(String name, TarArchiveEntry entry) {
        Path plain = Path.of(name.replaceAll("[^ -~]", "?")).normalize();
        if (plain.isAbsolute() || plain.startsWith("..")) {
            throw new BuildRefused(file, "holds " + entry.getName() + ", which leads outside the tree");
        }
        return plain.toString();
    }

    private BuildRefused damaged() {
        return new BuildRefused(file, "is cut short, damaged or no tarball");
    }

    /** The directory itself, or the top directory that the tarball put in it. */
    private static Path top(Path unpacked) throws IOException {
        try (Stream<Path> children = Files.list(unpacked)) {
            return Stream.concat(Stream.of(unpacked), children.sorted())
                    .filter(root -> Files.isRegularFile(root.resolve("Makefile")))
                    .findFirst()
                    .orElse(unpacked);
        }
    }
}

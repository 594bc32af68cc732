package dev.kvmsim.bench.mutants;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.io.file.PathUtils;

/** A copy of a tree to mutate: links to the tree, but for the two directories under test. */
public record MutantTree(Path original, Path copy) {
    private static final List<String> COPIED = List.of("rcu", "locking");

    /** Replaces whatever is at {@code copy}. */
    public static MutantTree create(Path original, Path copy) throws IOException {
        if (Files.exists(copy)) {
            PathUtils.deleteDirectory(copy);
        }
        link(original, copy, List.of("kernel"));
        link(original.resolve("kernel"), copy.resolve("kernel"), COPIED);
        for (String name : COPIED) {
            PathUtils.copyDirectory(
                    original.resolve("kernel").resolve(name),
                    copy.resolve("kernel").resolve(name));
        }
        return new MutantTree(original, copy);
    }

    private static void link(Path from, Path to, List<String> except) throws IOException {
        Files.createDirectories(to);
        try (Stream<Path> children = Files.list(from)) {
            for (Path child : children.filter(
                            child -> !except.contains(child.getFileName().toString()))
                    .toList()) {
                Files.createSymbolicLink(to.resolve(child.getFileName()), child);
            }
        }
    }

    String textOf(String file) throws IOException {
        return Files.readString(original.resolve(file));
    }

    void apply(Mutant mutant) throws IOException {
        Files.writeString(copy.resolve(mutant.file()), mutant.applyTo(textOf(mutant.file())));
    }

    void revert(Mutant mutant) throws IOException {
        Files.writeString(copy.resolve(mutant.file()), textOf(mutant.file()));
    }
}

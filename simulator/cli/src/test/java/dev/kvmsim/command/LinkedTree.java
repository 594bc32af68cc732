package dev.kvmsim.command;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Makes a copy of a Linux tree that differs in one file, out of links to the rest. */
final class LinkedTree {
    private LinkedTree() {}

    static Path of(Path tree, Path copy, String file, UnaryOperator<String> edit) throws IOException {
        String first = file.replaceFirst("/.*", "");
        Files.createDirectories(copy);
        try (Stream<Path> children = Files.list(tree)) {
            for (Path child : children.filter(child -> !child.endsWith(first)).toList()) {
                Files.createSymbolicLink(copy.resolve(child.getFileName()), child);
            }
        }
        if (first.equals(file)) {
            Files.writeString(copy.resolve(file), edit.apply(Files.readString(tree.resolve(file))));
        } else {
            of(tree.resolve(first), copy.resolve(first), file.substring(first.length() + 1), edit);
        }
        return copy;
    }

    /** JUnit warns of each link that it has to remove itself. */
    static void unlinkAllIn(Path directory) throws IOException {
        try (Stream<Path> files = Files.walk(directory)) {
            for (Path link : files.filter(Files::isSymbolicLink).toList()) {
                Files.delete(link);
            }
        }
    }
}

package dev.kvmsim.linux.build;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;

/** A tree, a tool or the cache cannot be used. The message is one line that names it, and the cause. */
public final class BuildRefused extends RuntimeException {
    private static final long serialVersionUID = 1;

    BuildRefused(Object where, String cause) {
        super(where + ": " + cause);
    }

    /** {@code where} is named only if the error names no file of its own. */
    BuildRefused(Path where, IOException error) {
        super(fileOf(error, where) + ": " + causeOf(error), error);
    }

    private static Object fileOf(IOException error, Path otherwise) {
        return error instanceof FileSystemException failed && failed.getFile() != null ? failed.getFile() : otherwise;
    }

    private static String causeOf(IOException error) {
        return switch (error) {
            case NoSuchFileException missing -> "no such file or directory";
            case AccessDeniedException denied -> "permission denied";
            case FileAlreadyExistsException present -> "is in the way of a directory";
            case FileSystemException other -> Objects.toString(other.getReason(), "cannot be used");
            default -> Objects.toString(error.getMessage(), "cannot be read");
        };
    }
}

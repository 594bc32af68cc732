package dev.kvmsim.linux.build;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Map;

/** What the file system says of a file. While that stays the same, so do its contents. */
record FileStamp(long size, Instant modified, Instant changed, long inode) {
    static FileStamp of(Path file) throws IOException {
        Map<String, Object> stat = Files.readAttributes(file, "unix:size,lastModifiedTime,ctime,ino");
        return new FileStamp(
                (Long) requireNonNull(stat.get("size")),
                ((FileTime) requireNonNull(stat.get("lastModifiedTime"))).toInstant(),
                ((FileTime) requireNonNull(stat.get("ctime"))).toInstant(),
                (Long) requireNonNull(stat.get("ino")));
    }

    /** A time in the future is that of a file server's clock, and says nothing. */
    boolean changedSince(Instant start) {
        return !changed.isBefore(start) && !changed.isAfter(Instant.now());
    }
}

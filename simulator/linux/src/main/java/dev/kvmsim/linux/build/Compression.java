package dev.kvmsim.linux.build;

import java.util.HexFormat;
import java.util.Optional;
import java.util.stream.Stream;

/** How a tarball is compressed. The host's own program undoes it, as xz on all cores is several times Java's speed. */
enum Compression {
    GZIP("1f8b", "gzip", "gzip", "-dc"),
    XZ("fd377a585a00", "xz", "xz-utils", "-dcT0"),
    BZIP2("425a68", "bzip2", "bzip2", "-dc"),
    ZSTD("28b52ffd", "zstd", "zstd", "-dcq");

    private final String magic;
    final String program;
    final String debianPackage;
    final String flags;

    Compression(String magic, String program, String debianPackage, String flags) {
        this.magic = magic;
        this.program = program;
        this.debianPackage = debianPackage;
        this.flags = flags;
    }

    /** By a file's first bytes, whatever its name. */
    static Optional<Compression> of(byte[] start) {
        String digits = HexFormat.of().formatHex(start);
        return Stream.of(values())
                .filter(format -> digits.startsWith(format.magic))
                .findFirst();
    }
}

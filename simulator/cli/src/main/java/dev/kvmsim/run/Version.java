package dev.kvmsim.run;

import dev.kvmsim.linux.build.KernelTree;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.scenario.Installation;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.ZipFile;

/** The release and a checksum of the simulator's classes and C, so that it changes whenever a seed's run could. */
public final class Version {
    private static final Pattern OF_SIMULATOR = Pattern.compile(
            "dev/kvmsim/(?!text/|scenario/|analysis/|run/|report/|command/).*\\.class|dev/kvmsim/linux/c/.*[^/]");

    /** Such as {@code 0.1.0+5f3a9c1e}. */
    public static final String CURRENT = release() + "+"
            + checksum(Installation.codeOf(MachineProfile.class), Installation.codeOf(KernelTree.class));

    private Version() {}

    private static String release() {
        try (InputStream in = Objects.requireNonNull(Version.class.getResourceAsStream("version.txt"))) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8).strip();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The same for a jar as for the directories that it was made from. */
    static String checksum(Path... modules) {
        try {
            SortedMap<String, Long> sums = new TreeMap<>();
            for (Path code : Stream.of(modules).distinct().toList()) {
                if (Files.isDirectory(code)) {
                    sumDirectory(code, sums);
                } else {
                    sumJar(code, sums);
                }
            }
            return String.format("%08x", crc(sums.toString().getBytes(StandardCharsets.UTF_8)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A jar's index already holds each entry's checksum, so no class need be read. */
    private static void sumJar(Path file, Map<String, Long> sums) throws IOException {
        try (ZipFile jar = new ZipFile(file.toFile())) {
            jar.stream()
                    .filter(entry -> OF_SIMULATOR.matcher(entry.getName()).matches())
                    .forEach(entry -> sums.put(entry.getName(), entry.getCrc()));
        }
    }

    private static void sumDirectory(Path directory, Map<String, Long> sums) throws IOException {
        try (Stream<Path> files = Files.walk(directory)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                String name = directory.relativize(file).toString().replace('\\', '/');
                if (OF_SIMULATOR.matcher(name).matches()) {
                    sums.put(name, crc(Files.readAllBytes(file)));
                }
            }
        }
    }

    private static long crc(byte[] bytes) {
        CRC32 crc = new CRC32();
        crc.update(bytes);
        return crc.getValue();
    }
}

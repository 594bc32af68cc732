package dev.kvmsim.linux.build;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The headers that kbuild would generate, and the one that tells the glue what the tree has. */
final class GeneratedHeaders {
    private static final Pattern PROBE = Pattern.compile("(\\w+)\\s+(\\S+)\\s+(.+)");
    /** kernel/bounds.c reports each constant through inline assembly, which stays text in LLVM's IR. */
    private static final Pattern BOUND = Pattern.compile("->(\\w+) \\$0.*\\(i(?:32|64) (-?[0-9]+)\\)");

    private GeneratedHeaders() {}

    /** A header in {@code asm/} for each one of asm-generic that the architecture does not have. */
    static SortedMap<String, byte[]> wrappers(KernelTree tree, Port port) throws IOException {
        SortedMap<String, byte[]> wrappers = new TreeMap<>();
        for (String directory : List.of("include/asm-generic", "include/uapi/asm-generic")) {
            try (Stream<Path> files = Files.list(tree.root().resolve(directory))) {
                files.map(file -> String.valueOf(file.getFileName()))
                        .filter(name -> name.endsWith(".h"))
                        .filter(name -> !Files.exists(port.root().resolve("arch/include/asm/" + name)))
                        .filter(name -> !Files.exists(port.root().resolve("arch/include/uapi/asm/" + name)))
                        .forEach(name -> wrappers.put("asm/" + name, bytes("#include <asm-generic/" + name + ">\n")));
            }
        }
        return wrappers;
    }

    /** Those of {@code include/generated} that are the same for every configuration. */
    static SortedMap<String, byte[]> ofTree(KernelTree tree, Port port) throws IOException {
        SortedMap<String, byte[]> headers = new TreeMap<>();
        headers.put("asm-offsets.h", bytes(""));
        headers.put("rq-offsets.h", bytes(""));
        headers.put("utsrelease.h", bytes("#define UTS_RELEASE \"" + tree.release() + "\"\n"));
        headers.put("uapi/linux/version.h", bytes(version(tree)));
        headers.put("sim-probes.h", bytes(probes(tree, port)));
        return headers;
    }

    static byte[] bounds(String ir) {
        return bytes(BOUND.matcher(ir)
                .results()
                .map(bound -> "#define " + bound.group(1) + " " + bound.group(2) + "\n")
                .collect(Collectors.joining()));
    }

    private static String version(KernelTree tree) {
        return """
                #define LINUX_VERSION_MAJOR %s
                #define LINUX_VERSION_PATCHLEVEL %s
                #define LINUX_VERSION_SUBLEVEL %s
                #define LINUX_VERSION_CODE %s
                #define KERNEL_VERSION(major, minor, patch) ((major) * 65536 + (minor) * 256 + ((patch) < 255 ? (patch) : 255))
                """.formatted(
                        tree.major(),
                        tree.minor(),
                        tree.patch(),
                        tree.major() * 65_536 + tree.minor() * 256 + Math.min(tree.patch(), 255));
    }

    private static String probes(KernelTree tree, Port port) throws IOException {
        StringBuilder header = new StringBuilder();
        for (String line : port.lines("probes")) {
            Matcher probe = PROBE.matcher(line);
            if (!probe.matches()) {
                throw new IllegalStateException("probes: expected MACRO FILE REGEX, not " + line);
            }
            Path file = tree.root().resolve(probe.group(2));
            if (Files.isRegularFile(file)
                    && Pattern.compile(probe.group(3), Pattern.MULTILINE)
                            .matcher(Files.readString(file, ISO_8859_1))
                            .find()) {
                header.append("#define ").append(probe.group(1)).append(" 1\n");
            }
        }
        return header.toString();
    }

    static byte[] bytes(String text) {
        return text.getBytes(ISO_8859_1);
    }
}

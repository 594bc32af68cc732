package dev.kvmsim.linux.symbols;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Compiles and links small C programs. A test that needs it is skipped on a host without clang. */
public final class Clang {
    private Clang() {}

    /** Builds the sources, which are keyed by path, and keeps what is marked {@code KEEP} and all that it uses. */
    static byte[] link(Path directory, Map<String, String> sources, String... flags) throws Exception {
        return link(directory, sources, List.of(flags), List.of());
    }

    /** The same, with more flags for the compiler and for the linker. */
    public static byte[] link(Path directory, Map<String, String> sources, List<String> flags, List<String> linkerFlags)
            throws Exception {
        String suffix = Stream.of("-19", "")
                .filter(candidate -> onPath("clang" + candidate) && onPath("wasm-ld" + candidate))
                .findFirst()
                .orElseGet(() -> abort("needs clang-19 and wasm-ld-19, or clang and wasm-ld, on the PATH"));
        List<String> compile = new ArrayList<>(List.of("clang" + suffix, "--target=wasm32", "-O2", "-gdwarf-4", "-c"));
        compile.addAll(List.of("-DKEEP=__attribute__((used))", "-fdebug-compilation-dir=."));
        compile.addAll(flags);
        List<String> link =
                new ArrayList<>(List.of("wasm-ld" + suffix, "--no-entry", "--import-undefined", "-o", "out"));
        link.addAll(linkerFlags);
        for (Map.Entry<String, String> source : new TreeMap<>(sources).entrySet()) {
            Path file = directory.resolve(source.getKey());
            Files.createDirectories(file.getParent());
            Files.writeString(file, source.getValue());
            if (source.getKey().endsWith(".c")) {
                compile.add(source.getKey());
                link.add(file.getFileName().toString().replace(".c", ".o"));
            }
        }
        run(directory, compile);
        run(directory, link);
        return Files.readAllBytes(directory.resolve("out"));
    }

    private static boolean onPath(String program) {
        return Stream.of(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1))
                .anyMatch(directory -> Files.isExecutable(Path.of(directory, program)));
    }

    private static void run(Path directory, List<String> command) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
    }
}

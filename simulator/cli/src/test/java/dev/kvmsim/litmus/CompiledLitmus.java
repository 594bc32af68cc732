package dev.kvmsim.litmus;

import dev.kvmsim.linux.Linux;
import dev.kvmsim.linux.build.TestKernels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A test, and its processes as C. */
record CompiledLitmus(Path file, Litmus test, List<CompiledProcess> processes) {
    /** {@code number} tells its functions from those of the other tests in the image. */
    static CompiledLitmus read(Path file, int number) throws IOException {
        String text = Files.readString(file);
        Litmus test = LitmusParser.parse(text);
        List<Token> tokens = Lexer.tokens(text);
        return new CompiledLitmus(
                file,
                test,
                IntStream.range(0, test.processes().size())
                        .mapToObj(i -> new CompiledProcess("litmus_" + number + "_P" + i, test, i, tokens))
                        .toList());
    }

    /** Builds one kernel with all of them. Their C is written to {@code glue}. */
    static Linux link(List<CompiledLitmus> tests, Path glue) throws IOException {
        Files.writeString(
                glue,
                Files.readString(Path.of("src/test/c/litmus.h")).replace("#pragma once", "")
                        + tests.stream()
                                .flatMap(each -> each.processes.stream())
                                .map(process -> process.source)
                                .collect(Collectors.joining("\n")));
        return Linux.load(
                TestKernels.build(TestKernels.optionsOf("TREE01"), List.of(glue))
                        .wasm(),
                List.of());
    }
}

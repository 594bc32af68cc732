package dev.kvmsim.litmus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.kvmsim.linux.Linux;
import dev.kvmsim.machine.MemoryModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Holds the arch headers, the translator and the memory of compiled C against LKMM's verdicts on published tests. */
@Tag("long")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class CompiledLitmusTest {
    private static final Path SAMPLE = Path.of(System.getProperty("litmus.sample", "../../../shared/litmus"));

    private final List<CompiledLitmus> never = new ArrayList<>();
    private final List<CompiledLitmus> sometimes = new ArrayList<>();
    private Linux linux;

    @BeforeAll
    void compile() throws IOException {
        if (!Files.isDirectory(SAMPLE)) {
            System.err.println("Skipping the litmus tests as C: there is no sample at " + SAMPLE);
            abort("no sample of litmus tests at " + SAMPLE);
        }
        List<CompiledLitmus> all = new ArrayList<>();
        List<String> lines = Files.readAllLines(SAMPLE.resolve("expected.tsv"));
        for (String line : lines.subList(1, lines.size())) {
            String[] fields = line.split("\t", -1);
            all.add(CompiledLitmus.read(SAMPLE.resolve(fields[0]), all.size()));
            (fields[1].equals("Never") ? never : sometimes).add(all.getLast());
        }
        linux = CompiledLitmus.link(all, Path.of("target/litmus.c").toAbsolutePath());
    }

    @ParameterizedTest
    @EnumSource
    void nothingForbiddenShows(MemoryModel model) {
        int share = model == MemoryModel.WEAK ? 2 : 10;
        List<Path> seen = seen(never, "Never, as C on " + model, each -> {
            int iterations = Tests.options(model, 0, true).iterationsFor(each.test()) / share;
            return CompiledBench.shows(linux, each, Tests.options(model, iterations, true));
        });
        assertThat(never).hasSizeGreaterThanOrEqualTo(100);
        assertThat(seen).isEmpty();
    }

    @Test
    void nineInTenShowOfWhatTheInterpreterShowsInOrder() {
        LitmusOptions options = Tests.options(MemoryModel.WEAK, 0, true);
        List<Path> compiled = seen(sometimes, "Sometimes, as C", each -> CompiledBench.shows(linux, each, options));
        // A short run is the start of the whole one, and spares most tests the rest.
        LitmusOptions start = Tests.options(MemoryModel.WEAK, 500, true);
        List<Path> interpreted = seen(
                sometimes,
                "Sometimes, with --in-order",
                each -> LitmusRunner.run(each.file(), start).observed()
                        || LitmusRunner.run(each.file(), options).observed());
        assertThat(interpreted).isNotEmpty();
        assertThat(compiled.size() * 10).isGreaterThanOrEqualTo(interpreted.size() * 9);
    }

    private static List<Path> seen(List<CompiledLitmus> tests, String title, Predicate<CompiledLitmus> shows) {
        List<Path> seen =
                tests.parallelStream().filter(shows).map(CompiledLitmus::file).toList();
        System.out.println(title + ": " + seen.size() + " of " + tests.size() + " observed");
        return seen;
    }
}

package dev.kvmsim.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.kvmsim.scenario.Installation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/** Each row of the shared cases: its arguments, the right exit statuses, and what it shows and never shows. */
class SharedCasesTest {
    private static final Path CASES = Installation.home().resolve("../shared/cases");

    @TempDir
    Path results;

    @TestFactory
    Stream<DynamicTest> everyRowHolds() throws IOException {
        assumeTrue(Files.exists(CASES), "../shared/cases is absent");
        return Files.readAllLines(CASES.resolve("expected.tsv")).stream()
                .skip(1)
                .map(row -> row.split("\t", -1))
                .map(row -> DynamicTest.dynamicTest(row[0], () -> check(row)));
    }

    private void check(String[] row) {
        List<String> arguments = new ArrayList<>(Pattern.compile("\"([^\"]*)\"|\\S+")
                .matcher(row[0])
                .results()
                .map(word -> word.group(1) == null ? word.group() : word.group(1))
                .map(word -> word.length() < 100 && Files.exists(CASES.resolve(word))
                        ? CASES.resolve(word).toString()
                        : word)
                .toList());
        if (row[0].startsWith("--")) {
            arguments.add("--results=" + results);
        }
        Output output = Output.kvmSim(arguments.toArray(String[]::new));
        String said = output.out() + output.err();
        assertThat(String.valueOf(output.status())).as(said).isIn(List.of(row[1].split(" ", -1)));
        assertThat(said).containsPattern(row[2]);
        if (!row[3].isEmpty()) {
            assertThat(said).doesNotContainPattern(row[3]);
        }
    }
}

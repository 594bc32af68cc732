package dev.kvmsim.command;

import static dev.kvmsim.command.Output.kvmSim;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.kvmsim.run.results.ResultFiles;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Results of format 1, as commit 8a8b502 stored them. Never make these files again with a later build. */
class StoredFormatsTest {
    private static final Path STORED = Path.of("src/test/resources/format-1");

    @TempDir
    Path directory;

    @Test
    void aBatchOpensWithEveryFieldThatItHad() throws IOException {
        Path batch = STORED.resolve("batch");
        JsonNode stored =
                new ObjectMapper().readTree(batch.resolve("summary.json").toFile());
        assertHolds(new ObjectMapper().readTree(ResultFiles.toJson(ResultFiles.readSummary(batch))), stored);

        Output output = kvmSim("recheck", batch.toString(), "--report", directory.toString());
        assertThat(output.status()).isEqualTo(3);
        assertThat(output.out()).contains("2 runs: 1 passed, 1 failed");
        assertThat(directory.resolve("report.html")).content().contains("too-short-gp");
    }

    @Test
    void aBundleOpensAndItsReplaySaysThatTheVersionDiffers() throws IOException {
        String bundle = STORED.resolve("batch/BUSTED/bundle.zip").toString();
        assertThat(kvmSim("recheck", "--json", bundle)
                        .json()
                        .at("/runs/0/failures/0/kind")
                        .asText())
                .isEqualTo("too-short-gp");
        Output replay = kvmSim("replay", bundle, "--trace=" + directory.resolve("trace.json"));
        assertThat(replay.out() + replay.err()).contains("version").doesNotContain("Exception");
    }

    @Test
    void aSweepServesAsABaseline() throws IOException {
        Output output = kvmSim(
                "sweep",
                STORED.resolve("plan.json").toString(),
                "--json",
                "--results=" + directory,
                "--baseline=" + STORED.resolve("sweep"));
        assertThat(output.status()).as(output.err()).isZero();
        assertThat(output.json().at("/sweep/baseline").isMissingNode()).isFalse();
    }

    private static void assertHolds(JsonNode now, JsonNode stored) {
        if (stored.isValueNode()) {
            assertThat(now).isEqualTo(stored);
        }
        stored.properties().forEach(field -> assertHolds(now.path(field.getKey()), field.getValue()));
        for (int i = 0; stored.isArray() && i < stored.size(); i++) {
            assertHolds(now.path(i), stored.get(i));
        }
    }
}

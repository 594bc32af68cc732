package dev.kvmsim.command;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LitmusCommandTest {
    private static final String STORE_BUFFERING = """
            C SB
            {}
            P0(int *x, int *y) { WRITE_ONCE(*x, 1); int r0 = READ_ONCE(*y); }
            P1(int *x, int *y) { WRITE_ONCE(*y, 1); int r0 = READ_ONCE(*x); }
            exists (0:r0=0 /\\ 1:r0=0)
            """;

    @TempDir
    Path directory;

    @Test
    void aRefusedFileLeavesTheOthersRunning() throws IOException {
        Path bad = Files.writeString(directory.resolve("a.litmus"), STORE_BUFFERING.replace("WRITE_ONCE(*y", "f(*y"));
        Files.writeString(directory.resolve("b.litmus"), STORE_BUFFERING.replace("\n", "\r\n"), UTF_16);
        Output output = litmus(directory, directory.resolve("absent"), "--json", "--iterations", 500);

        assertThat(output.status()).isEqualTo(1);
        assertThat(output.err().lines())
                .hasSize(2)
                .contains("kvm-sim: " + bad + ":4: \"f\" is not a supported primitive");
        JsonNode tests = new ObjectMapper().readTree(output.out()).get("tests");
        assertThat(tests.findValuesAsText("observed")).containsExactly("false", "true", "false");
        assertThat(tests.findValuesAsText("iterations")).containsExactly("0", "500", "0");
        assertThat(tests.findValues("error")).map(JsonNode::isNull).containsExactly(false, true, false);
    }

    @Test
    void theMachineAndTheSeedDecideTheOutput() throws IOException {
        Path file = Files.writeString(directory.resolve("sb.litmus"), STORE_BUFFERING);
        Output x86 = litmus(file, "--machine", "x86", "--seed", 1);
        assertThat(x86.status()).isZero();
        assertThat(x86.out()).contains("Observation SB Sometimes");
        assertThat(litmus(file, "--machine", "x86", "--seed", 1)).isEqualTo(x86);
        assertThat(litmus(file, "--machine", "sc").out()).contains("Observation SB Never 0 10000");
    }

    @Test
    void theTestOfSrcusPendingTimerShowsUnlessItIsGivenABarrier() throws IOException {
        Path bundled = Path.of(System.getProperty("kvmsim.home"), "configs/linux-findings/srcu-pending-timer.litmus");
        Path mended = Files.writeString(
                directory.resolve("mended.litmus"),
                Files.readString(bundled).replace("r1 = READ_ONCE", "smp_mb(); r1 = READ_ONCE"));

        assertThat(litmus(bundled, "--seed", 1).out()).contains("srcu-pending-timer Sometimes");
        assertThat(litmus(mended, "--seed", 1).out()).contains("srcu-pending-timer Never");
    }

    @Test
    void noTestsOrNoIterationsIsBadInput() {
        assertThat(litmus(directory))
                .isEqualTo(new Output(1, "", "kvm-sim: " + directory + ": has no *.litmus file below it\n"));
        assertThat(litmus(directory, "--iterations", 0).err()).startsWith("kvm-sim: --iterations: must be at least 1");
    }

    private static Output litmus(Object... arguments) {
        String[] line = Stream.concat(Stream.of("litmus"), Stream.of(arguments).map(Object::toString))
                .toArray(String[]::new);
        return Output.kvmSim(line);
    }
}

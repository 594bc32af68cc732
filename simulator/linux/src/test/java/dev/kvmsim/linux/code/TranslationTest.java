package dev.kvmsim.linux.code;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.dylibso.chicory.runtime.Instance;
import com.dylibso.chicory.runtime.WasmRuntimeException;
import com.dylibso.chicory.wasm.Parser;
import dev.kvmsim.kernel.Crash;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds translated code against Chicory's interpreter. */
class TranslationTest {
    private static final long[] EDGES = LongStream.concat(
                    LongStream.of(0, 3, 4, 5, 6, -2, 0x0123_4567_89ab_cdefL, 0xfedc_ba98_7654_3212L),
                    LongStream.of(0, 3, 5, 6, 7, 15, 16, 31, 32, 63)
                            .flatMap(bit -> LongStream.of((1L << bit) - 1, 1L << bit, -(1L << bit))))
            .distinct()
            .toArray();

    private static final long[] FEW_EDGES = {0, 1, 2, 3, 4, 7, 8, 13, 32, -1, 0xffff, 1L << 31, Long.MIN_VALUE};

    @TempDir
    Path directory;

    @Test
    void everyIntegerInstructionAgreesAtItsEdges() throws Exception {
        byte[] wasm = Freestanding.build(directory, Instructions.source(), "-O2");
        assertThat(Image.read(wasm).exports().keySet())
                .containsAll(Instructions.ALL)
                .hasSizeGreaterThan(100);
        assertThat(disagreements(wasm, EDGES)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"-O0", "-O2"})
    void controlFlowCallsAndCopiesAgree(String optimisation) throws Exception {
        byte[] wasm = Freestanding.build(directory, Files.readString(Path.of("src/test/c/programs.c")), optimisation);
        assertThat(Image.read(wasm).exports()).containsKeys("dense_switch", "varargs");
        assertThat(disagreements(wasm, FEW_EDGES)).isEmpty();
    }

    @Test
    void aFunctionThatCannotBeTranslatedFailsOnlyWhenItIsCalled() throws Exception {
        byte[] wasm = Freestanding.build(directory, """
                __attribute__((export_name("scale"))) int scale(int a) { return a * 1.5; }
                __attribute__((export_name("twice"))) int twice(int a) { return a * 2; }
                __attribute__((used)) double half(double a) { return a / 2; }
                """, "-O2");
        Freestanding.run(wasm, c -> {
            assertThat(c.call("twice", 21, 0)).isEqualTo(42);
            assertThatThrownBy(() -> c.call("scale", 2, 0))
                    .isInstanceOf(Crash.class)
                    .hasMessageContaining("scale()");
        });
    }

    private static List<String> disagreements(byte[] wasm, long[] values) {
        Instance reference = Instance.builder(Parser.parse(wasm)).build();
        Set<String> functions = Image.read(wasm).exports().keySet();
        List<String> found = new ArrayList<>();
        Freestanding.run(wasm, c -> {
            for (String function : functions) {
                for (long a : values) {
                    for (long b : values) {
                        String expected =
                                outcome(() -> reference.export(function).apply(a, b)[0]);
                        String actual = outcome(() -> c.call(function, a, b));
                        if (!actual.equals(expected) && found.size() < 20) {
                            found.add("%s(%#x, %#x) is %s, not %s".formatted(function, a, b, actual, expected));
                        }
                    }
                }
            }
        });
        return found;
    }

    private static String outcome(LongSupplier call) {
        try {
            return Long.toHexString(call.getAsLong());
        } catch (Crash e) {
            return e.getMessage().startsWith("divide error") ? "a divide error" : e.getMessage();
        } catch (WasmRuntimeException e) {
            return e.getMessage().matches("integer (divide by zero|overflow)") ? "a divide error" : e.getMessage();
        }
    }
}

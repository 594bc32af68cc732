package dev.kvmsim.linux.memory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.dylibso.chicory.wasm.Encoding;
import dev.kvmsim.linux.Linux;
import dev.kvmsim.linux.symbols.Clang;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An image that has been damaged is refused, or runs to an end. Nothing else is thrown at the host. */
@Tag("long")
class DamagedImageTest {
    private static final int HEADER_BYTES = 8;

    private enum Fate {
        REFUSED,
        FAILED,
        UNHARMED
    }

    /** The contents of a section. */
    private record Span(int start, int bytes) {}

    @Test
    void aTruncatedImageIsRefused() {
        byte[] wasm = Guest.wasm();
        for (int length : new int[] {0, 3, HEADER_BYTES, 100, sections(wasm).get(3).start, wasm.length - 1}) {
            assertThatIllegalArgumentException()
                    .as("%d bytes", length)
                    .isThrownBy(() -> Linux.load(Arrays.copyOf(wasm, length), List.of()));
        }
    }

    @Test
    void anImageWithTheWrongImportsIsRefused(@TempDir Path directory) throws Exception {
        String source = "double sim_cpu(double); __attribute__((used)) double f(double x) { return sim_cpu(x); }";
        assertThat(fate(Clang.link(directory, Map.of("f.c", source), List.of(), List.of())))
                .isEqualTo(Fate.REFUSED);
    }

    @Test
    void aCountBeyondAnyMemoryIsRefused() {
        byte[] wasm = Guest.wasm();
        for (Span section : sections(wasm).subList(0, 9)) {
            byte[] damaged = wasm.clone();
            ByteBuffer.wrap(damaged).put(section.start, new byte[] {-1, -1, -1, -1, 7});
            assertThat(fate(damaged)).isEqualTo(Fate.REFUSED);
        }
    }

    @Test
    void randomDamageIsRefusedOrEndsOnlyItsRun() {
        assertThat(LongStream.range(0, 60).mapToObj(seed -> fate(damage(new SeededRandom(seed)))))
                .contains(Fate.values());
    }

    /** Each section is as likely as another, as most of the bytes are debug information. */
    private static byte[] damage(SeededRandom random) {
        byte[] wasm = Guest.wasm().clone();
        List<Span> sections = sections(wasm);
        Span section = sections.get(random.below(sections.size()));
        for (long left = 1 + section.bytes / random.scale(100, 100_000); left > 0; left--) {
            wasm[section.start + random.below(section.bytes)] ^= (byte) (1 << random.below(Byte.SIZE));
        }
        return wasm;
    }

    private static List<Span> sections(byte[] wasm) {
        List<Span> sections = new ArrayList<>();
        for (ByteBuffer in = ByteBuffer.wrap(wasm).position(HEADER_BYTES); in.hasRemaining(); ) {
            in.get();
            int bytes = (int) Encoding.readVarUInt32(in);
            sections.add(new Span(in.position(), bytes));
            in.position(in.position() + bytes);
        }
        return sections;
    }

    private static Fate fate(byte[] wasm) {
        return Assertions.assertTimeoutPreemptively(Duration.ofSeconds(30), () -> {
            Linux linux;
            try {
                linux = Linux.load(wasm, List.of());
            } catch (IllegalArgumentException e) {
                return Fate.REFUSED;
            }
            Guest guest = new Guest(linux);
            guest.machine.setDeadline(10 * Nanos.SECOND);
            guest.run(() -> guest.call("warning", 0)); // Its call trace reads the debug information.
            return guest.kernel.panic() == null ? Fate.UNHARMED : Fate.FAILED;
        });
    }
}

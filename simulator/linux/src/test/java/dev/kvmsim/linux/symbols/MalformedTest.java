package dev.kvmsim.linux.symbols;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.kvmsim.linux.symbols.Type.Member;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class MalformedTest {
    private static final Map<String, String> SOURCES = Map.of("list.c", """
            typedef struct item { struct item *next; union { int word; char bytes[4]; }; int bit : 1; } item_t;
            item_t items[3];
            void sink(int);
            static inline void visit(item_t *item) { if (item->bit) sink(item->word); }
            KEEP void walk(void) { for (item_t *item = items; item; item = item->next) visit(item); }
            KEEP void first(void) { visit(items); }
            """);

    @TempDir
    Path directory;

    @Test
    void aFileWithoutDebugInformationGivesEmptyAnswers() throws Exception {
        Symbols symbols = Symbols.read(Clang.link(directory, SOURCES, "-g0"));
        assertThat(symbols.frames(10)).isEmpty();
        assertThat(symbols.unit(10)).isEmpty();
        assertThat(symbols.variable("items")).isEmpty();
        assertThat(symbols.sizeOf("item")).isEmpty();
    }

    @Test
    void anotherVersionIsRefusedWithTheFlagToUse() throws Exception {
        byte[] wasm = Clang.link(directory, SOURCES, "-gdwarf-5");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Symbols.read(wasm))
                .withMessageContaining("-gdwarf-4");
    }

    @Test
    void whatIsNotWasmIsRefused() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Symbols.read(new byte[16]))
                .withMessageContaining("not a wasm file");
    }

    @Test
    void aSectionLongerThanItsFileIsRefused() {
        byte[] wasm = {0, 'a', 's', 'm', 1, 0, 0, 0, 0, -1, -1, -1, -1, 7};
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Symbols.read(wasm))
                .withMessageContaining("cut short");
    }

    @Test
    void laterChangesToTheBytesAreNotSeen() throws Exception {
        byte[] wasm = Clang.link(directory, SOURCES);
        Symbols symbols = Symbols.read(wasm);
        Arrays.fill(wasm, (byte) 0);
        assertThat(symbols.sizeOf("item")).hasValue(12);
    }

    @Test
    void damageIsRefusedAtOnceOrNeverThrows() throws Exception {
        byte[] wasm = Clang.link(directory, SOURCES);
        Random random = new Random(1);
        int refused = 0;
        int answered = 0;
        for (int trial = 0; trial < 10_000; trial++) {
            byte[] damaged = wasm.clone();
            for (int left = random.nextInt(4); left >= 0; left--) {
                damaged[random.nextInt(damaged.length)] = (byte) random.nextInt();
            }
            Symbols symbols;
            try {
                symbols = Symbols.read(damaged);
            } catch (MalformedException e) {
                refused++;
                continue;
            }
            answered += askEverything(symbols) > 0 ? 1 : 0;
        }
        assertThat(refused).isGreaterThan(1000);
        assertThat(answered).isGreaterThan(1000);
    }

    /** Returns the length of all the answers. */
    private static int askEverything(Symbols symbols) {
        int length = 0;
        for (int i = 0; i < 40; i++) {
            int offset = i;
            length +=
                    symbols.frames(3 * offset).size() + symbols.unit(3 * offset).length();
            length += symbols.path("item", offset, 1).orElse("").length();
            length += symbols.variable("items")
                    .flatMap(items -> symbols.variableAt(items.address() + offset))
                    .map(items -> symbols.path(items, offset, 4).length())
                    .orElse(0);
        }
        return length;
    }

    @Test
    void aTypeWithTooManyPathsGivesNone() {
        Type type = new Type.Scalar(4);
        for (int level = 0; level < 60; level++) {
            type = new Type.Union(List.of(new Member("a", 0, type, false), new Member("b", 0, type, false)), 4, false);
        }
        assertThat(FieldPath.of(type, 0, 1)).isEmpty();
    }
}

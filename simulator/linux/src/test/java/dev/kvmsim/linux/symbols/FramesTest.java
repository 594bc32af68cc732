package dev.kvmsim.linux.symbols;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FramesTest {
    private static final Map<String, String> SOURCES = Map.of(
            "include/poke.h",
            """
            void sink(int);
            static inline __attribute__((always_inline)) void poke(int value) {
                sink(value);
            }
            static inline __attribute__((always_inline)) void poke_twice(int value) {
                poke(value);
                poke(value + 1);
            }
            """,
            "./kernel/first.c",
            """
            #include "../include/poke.h"
            void dropped(int value) { poke_twice(value); poke_twice(3 * value); poke_twice(5 * value); }
            KEEP void outer(int value) {
                sink(7);
                poke_twice(value);
                sink(8);
            }
            """,
            "kernel/second.c",
            """
            void sink(int), other(int);
            KEEP void merged(int value) {
                if (value) {
                    other(1);
                    sink(value);
                } else {
                    sink(2);
                    sink(value);
                }
                other(3);
            }
            """,
            "kernel/unused.c",
            "int alone(int value) { return value * value + 1; }\n");

    private static Symbols symbols;
    private static int fileSize;

    @BeforeAll
    static void build(@TempDir Path directory) throws Exception {
        byte[] wasm = Clang.link(directory, SOURCES);
        symbols = Symbols.read(wasm);
        fileSize = wasm.length;
    }

    private static List<List<Frame>> stacks() {
        return IntStream.range(0, fileSize)
                .mapToObj(symbols::frames)
                .filter(frames -> !frames.isEmpty())
                .distinct()
                .toList();
    }

    private static List<Frame> poke(int lineInPokeTwice) {
        return List.of(
                new Frame("poke", "include/poke.h", 3, true),
                new Frame("poke_twice", "include/poke.h", lineInPokeTwice, true),
                new Frame("outer", "kernel/first.c", 5, false));
    }

    @Test
    void inlinedCallsComeInnermostFirstWithNormalisedPaths() {
        assertThat(stacks())
                .containsSubsequence(List.of(
                        List.of(new Frame("outer", "kernel/first.c", 4, false)),
                        poke(6),
                        poke(7),
                        List.of(new Frame("outer", "kernel/first.c", 6, false))));
    }

    @Test
    void functionsThatTheLinkerDroppedClaimNoCode() {
        assertThat(stacks().stream().map(frames -> frames.getLast().function())).containsOnly("outer", "merged");
    }

    @Test
    void codeMergedFromTwoLinesTakesAnEarlierLineOfItsFunction() {
        List<Integer> lines = IntStream.range(0, fileSize)
                .filter(offset -> symbols.unit(offset).equals("kernel/second.c"))
                .mapToObj(offset -> symbols.frames(offset).getFirst().line())
                .toList();
        // Lines 5 and 8 become one call, which has no line and stands just before line 10's.
        assertThat(lines).doesNotContain(0, 5, 8);
        assertThat(lines.get(lines.indexOf(10) - 1)).isIn(4, 7);
    }

    @Test
    void inlinedCodeBelongsToTheUnitThatCalledIt() {
        assertThat(IntStream.range(0, fileSize)
                        .filter(offset -> symbols.frames(offset).size() > 1)
                        .mapToObj(symbols::unit))
                .containsOnly("kernel/first.c");
    }

    @Test
    void offsetsOutsideTheCodeHaveNoSource() {
        for (int offset : new int[] {Integer.MIN_VALUE, -2, -1, 0, fileSize, Integer.MAX_VALUE}) {
            assertThat(symbols.frames(offset)).isEmpty();
            assertThat(symbols.unit(offset)).isEmpty();
        }
    }
}

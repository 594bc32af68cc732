package dev.kvmsim.linux.symbols;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VariablesTest {
    private static final String TYPES = """
            typedef struct { int counter; } atomic_t;
            typedef struct { union { atomic_t val; struct { char locked, pending; short tail; }; }; } arch_lock_t;
            typedef struct { arch_lock_t raw_lock; } lock_t;
            struct link { struct link *next, *prev; };
            struct node {
                lock_t lock;                                                    /* 0 */
                const volatile long mask;                                       /* 4 */
                char level;                                                     /* 8 */
                union { struct { char low, high; } b; short s; int w; } flags;  /* 12 */
                struct { struct link link; };                                   /* 16 */
                unsigned first : 3, second : 5, third : 9;                      /* 24 */
                atomic_t users;                                                 /* 28 */
            };
            struct packet { int length; struct {} mark; short data[]; };
            KEEP struct { int count; struct node node[2]; } state;
            KEEP short grid[3][5];
            KEEP long long scalar;
            KEEP atomic_t total;
            KEEP struct packet *packet;
            KEEP int twin[4];
            int dropped[64];
            """;

    private static final String STATICS = """
            struct node;
            KEEP struct node *declared;
            KEEP static char twin;
            KEEP static struct {} empty;
            static int narrowed;
            static struct { int left, right; } split;
            static inline int count(void) { static int calls; return ++calls; }
            KEEP void set(int value) { narrowed = 42; split.left += value; split.right ^= value; }
            KEEP int get(void) { return narrowed + split.left * split.right + count(); }
            """;

    private static Symbols symbols;

    @BeforeAll
    static void build(@TempDir Path directory) throws Exception {
        symbols = Symbols.read(Clang.link(directory, Map.of("statics.c", STATICS, "types.c", TYPES)));
    }

    private static List<Variable> inMemory(String name) {
        return IntStream.range(0, 4096)
                .mapToObj(symbols::variableAt)
                .flatMap(variable -> variable.stream())
                .filter(variable -> variable.name().equals(name))
                .distinct()
                .toList();
    }

    @ParameterizedTest
    @CsvSource({"state, 68", "grid, 30", "scalar, 8", "calls, 4", "narrowed, 1"})
    void aVariableOwnsItsBytesAndNoOthers(String name, int size) {
        Variable variable = symbols.variable(name).orElseThrow();
        assertThat(variable.size()).isEqualTo(size);
        assertThat(symbols.variableAt(variable.address())).contains(variable);
        assertThat(symbols.variableAt(variable.address() + size - 1)).contains(variable);
        assertThat(symbols.variableAt(variable.address() - 1).orElse(null)).isNotEqualTo(variable);
        assertThat(symbols.variableAt(variable.address() + size).orElse(null)).isNotEqualTo(variable);
    }

    @Test
    void aGlobalIsPreferredToAStaticOfTheSameName() {
        assertThat(inMemory("twin")).extracting(Variable::size).containsExactlyInAnyOrder(1, 16);
        assertThat(symbols.variable("twin").map(Variable::size)).contains(16);
    }

    @Test
    void aDroppedVariableIsNowhere() {
        assertThat(symbols.variable("dropped")).isEmpty();
        assertThat(symbols.variableAt(0)).isEmpty();
        assertThat(symbols.variableAt(-1)).isEmpty();
    }

    @Test
    void thePiecesOfASplitVariableKeepTheirFieldNames() {
        assertThat(inMemory("split").stream().map(piece -> symbols.path(piece, 0, 4)))
                .containsExactlyInAnyOrder(".left", ".right");
        assertThat(symbols.variable("split")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "scalar, 0, 8, ''",
        "scalar, 4, 4, ''",
        "scalar, 8, 4, +8",
        "total, 0, 4, ''",
        "twin, 12, 4, [3]",
        "grid, 26, 2, [2][3]",
        "state, 0, 4, .count",
        "state, 4, 4, .node[0].lock",
        "state, 40, 4, .node[1].mask",
        "state, 36, 32, .node[1]",
        "state, 46, 1, .node[1]+10"
    })
    void anAccessToAVariableReadsAsC(String name, int offset, int size, String path) {
        assertThat(symbols.path(symbols.variable(name).orElseThrow(), offset, size))
                .isEqualTo(path);
    }

    @ParameterizedTest
    @CsvSource({
        "node, 0, 4, .lock",
        "node, 1, 1, .lock.raw_lock.pending",
        "node, 9, 1, +9",
        "node, 12, 1, .flags.b.low",
        "node, 13, 1, .flags.b.high",
        "node, 12, 2, .flags.s",
        "node, 12, 4, .flags.w",
        "node, 16, 4, .link.next",
        "node, 16, 8, .link",
        "node, 24, 4, .first",
        "node, 25, 1, .third",
        "node, 28, 4, .users",
        "packet, 10, 2, .data[3]"
    })
    void anAccessToAStructReadsAsC(String struct, int offset, int size, String path) {
        assertThat(symbols.path(struct, offset, size)).contains(path);
    }

    @Test
    void aStructIsFoundByItsDefinitionAndNotByADeclaration() {
        assertThat(symbols.sizeOf("node")).hasValue(32);
        assertThat(symbols.sizeOf("absent")).isEmpty();
        assertThat(symbols.path("absent", 0, 4)).isEmpty();
    }
}

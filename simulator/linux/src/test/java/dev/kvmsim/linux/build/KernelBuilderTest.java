package dev.kvmsim.linux.build;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KernelBuilderTest {
    @TempDir
    Path directory;

    private TinyTree tree;

    @BeforeEach
    void writeTree() throws IOException {
        TestKernels.requireTools();
        tree = new TinyTree(directory.toRealPath());
    }

    private static List<String> listing(Path root) throws IOException {
        try (Stream<Path> files = Files.walk(root)) {
            return files.map(file -> file + " " + file.toFile().lastModified())
                    .sorted()
                    .toList();
        }
    }

    @Test
    void anImageNamesItsFilesWithoutTheHostsPathsAndTheTreeIsUntouched() throws IOException {
        List<String> before = listing(tree.root);
        assertThat(tree.build())
                .contains("<kernel/rcu/tree.c in uapi", "<kvm-sim/glue/glue.c for 6.12.300-rc1", "update-module")
                .doesNotContain(directory.getFileName().toString(), "an extra file");
        assertThat(tree.steps).containsExactly("configuring T", "compiling 3 of 3 files for T");
        assertThat(listing(tree.root)).isEqualTo(before);
    }

    @Test
    void anotherPathAndAnotherCacheGiveTheSameBytes() throws IOException {
        assertThat(new TinyTree(directory.resolve("elsewhere")).build()).isEqualTo(tree.build());
    }

    @Test
    void anEditRebuildsJustWhatItTouches() throws IOException {
        String first = tree.build();
        assertThat(tree.build()).isEqualTo(first);
        assertThat(tree.steps).isEmpty();

        Path header = tree.root.resolve("include/uapi/linux/where.h");
        FileTime time = Files.getLastModifiedTime(header);
        Files.setLastModifiedTime(Files.writeString(header, "#define WHERE \" in UAPI\"\n"), time);
        assertThat(tree.build()).contains("tree.c in UAPI");
        assertThat(tree.steps).containsExactly("compiling 1 of 3 files for T");

        tree.write("kernel/rcu/Kconfig", "config EXTRA\nconfig MORE\n");
        tree.build();
        assertThat(tree.steps).containsExactly("configuring T");
    }

    @Test
    void aNewHeaderThatShadowsAnotherIsSeenAndSoIsItsRemoval() throws IOException {
        String first = tree.build();
        Path shadow = tree.write("include/linux/where.h", "#define WHERE \" in front\"\n");
        assertThat(tree.build()).contains("tree.c in front");
        assertThat(tree.steps).containsExactly("compiling 1 of 3 files for T");
        Files.delete(shadow);
        assertThat(tree.build()).isEqualTo(first);
        assertThat(tree.steps).isEmpty();
    }

    @Test
    void aPatchedCopyOfTheTreeSharesItsOtherObjects() throws IOException {
        tree.build();
        Path copy = TinyTree.writeTree(directory.resolve("copy"));
        TinyTree.write(copy.resolve("kernel/rcu/update.c"), "const char *update = \"patched\";\n");
        assertThat(tree.build(copy)).contains("patched");
        assertThat(tree.steps).containsExactly("compiling 1 of 3 files for T");
    }

    @Test
    void anObjectWhoseSourceChangesDuringTheBuildIsNotReused() throws IOException {
        String original = Files.readString(tree.root.resolve("kernel/rcu/update.c"));
        BuildProgress editor = new BuildProgress() {
            @Override
            public void began(String step) {
                if (step.startsWith("compiling")) {
                    assertThatCode(() -> tree.write("kernel/rcu/update.c", "const char *update = \"edited\";\n"))
                            .doesNotThrowAnyException();
                }
            }
        };
        BuildRequest request = new BuildRequest(
                tree.root, List.of(), new CacheSettings(tree.cache, tree.cacheBytes), System.getenv(), 2, editor);
        try (KernelBuilder builder = KernelBuilder.open(request, tree.port)) {
            builder.build(builder.configure(Map.of("T", List.of())), any -> {});
        }
        tree.write("kernel/rcu/update.c", original);
        assertThat(tree.build()).contains("update-module").doesNotContain("edited");
    }

    @Test
    void aBuildInTheTreeDoesNotLeakIntoOurs() throws IOException {
        String clean = new TinyTree(directory.resolve("clean")).build();
        tree.write(".config", "CONFIG_EXTRA=y\n");
        for (String name : List.of("autoconf.h", "bounds.h", "compile.h", "uapi/linux/version.h")) {
            tree.write("include/generated/" + name, "#error leaked\n");
        }
        assertThat(tree.build()).isEqualTo(clean);
        tree.write("kernel/rcu/update.c", "#include <generated/compile.h>\n");
        assertThatThrownBy(tree::build).hasMessageContaining("'generated/compile.h' file not found");
    }

    @Test
    void scenariosGetTheirOwnFilesAndEqualOnesShareAnImage() {
        try (KernelBuilder builder = tree.open(tree.root)) {
            Map<String, KernelConfig> configs =
                    builder.configure(Map.of("A", List.of(), "B", List.of("CONFIG_EXTRA=y"), "C", List.of()));
            List<KernelImage> linked = new CopyOnWriteArrayList<>();
            Map<String, KernelImage> images = builder.build(configs, linked::add);
            assertThat(linked).hasSize(2);
            assertThat(images.get("A")).isSameAs(images.get("C"));
            assertThat(new String(images.get("B").wasm(), ISO_8859_1)).contains("an extra file");
            assertThat(images.get("B").compiler()).contains("clang version");
        }
    }

    @Test
    void aCompileErrorIsClangsOwnWithPathsThatOpen() throws IOException {
        Path header = tree.write("include/uapi/linux/where.h", "\nint broken(;\n");
        assertThatThrownBy(tree::build)
                .isInstanceOf(BuildFailed.class)
                .hasMessageContainingAll(
                        "In file included from " + tree.root.resolve("kernel/rcu/tree.c") + ":1:",
                        "\n" + header + ":2:12: error: ");
    }

    @Test
    void aLinkErrorNamesTheSourceOnce() throws IOException {
        Path file = tree.write(
                "kernel/rcu/update.c",
                "extern int absent;\nint f(void) { return absent; }\nint g(void) { return absent; }\n");
        assertThatThrownBy(tree::build)
                .isInstanceOf(BuildFailed.class)
                .message()
                .containsOnlyOnce(file + ": undefined symbol: absent");
    }

    @Test
    void aWarningInRcuIsShownEvenWhenItsObjectIsCached() throws IOException {
        Path file = tree.write("kernel/rcu/update.c", "void f(void) { int idle; }\n");
        for (int build = 0; build < 2; build++) {
            tree.build();
            assertThat(tree.warnings).singleElement().asString().startsWith(file + ":1:20: warning: unused variable");
        }
    }

    @Test
    void theUsersGlueSuppliesAFunctionAndMayWarnWhereOursMayNot() throws IOException {
        tree.write("kernel/rcu/update.c", "const char *lacking(void);\nconst char *f(void) { return lacking(); }\n");
        assertThatThrownBy(tree::build).hasMessageContaining("undefined symbol: lacking");
        Path header = TinyTree.write(directory.resolve("my glue/my text.h"), "#define TEXT \"supplied\"\n");
        tree.glue.add(TinyTree.write(
                directory.resolve("my glue/a-b c.c"),
                "#include \"my text.h\"\nconst char *lacking(void) { int idle; return TEXT; }\n"));
        assertThat(tree.build()).contains("supplied");
        assertThat(tree.warnings).singleElement().asString().contains("my glue/a-b c.c:2:");
        Files.writeString(header, "#define TEXT \"changed\"\n");
        assertThat(tree.build()).contains("changed");
        assertThat(tree.steps).containsExactly("compiling 1 of 4 files for T");

        TinyTree.write(tree.port.resolve("glue/glue.c"), "void ours(void) { int idle; }\n");
        assertThatThrownBy(tree::build).hasMessageContaining("error: unused variable");
    }

    @Test
    void whatIsNoTreeOrNoGlueIsRefusedBeforeAnyWork() throws IOException {
        assertThatThrownBy(() -> tree.build(directory))
                .hasMessage(directory + ": is not a Linux source tree: it has no Makefile");
        assertThatThrownBy(() -> tree.build(directory.resolve("absent")))
                .hasMessageEndingWith("absent: no such file or directory");
        assertThatThrownBy(() -> tree.build(tree.root.resolve("Makefile")))
                .hasMessageContaining("is neither a Linux source tree nor a tarball");
        tree.glue.add(tree.root.resolve("Makefile"));
        assertThatThrownBy(tree::build).hasMessageContaining("--glue takes a C file");
        assertThat(tree.cache).doesNotExist();
    }

    @Test
    void withNoRoomInTheCacheABuildStillWorksAndLeavesNothing() {
        tree.cacheBytes = 0;
        assertThat(tree.build()).contains("update-module");
        assertThat(tree.cache.resolve("entries")).isEmptyDirectory();
        assertThat(tree.cache.resolve("tmp")).isEmptyDirectory();
        assertThat(tree.root.resolve("kernel/rcu/tree.c")).exists();
    }

    /** Builds a tree, with a cache that is emptied whenever it is left, and prints the hash of the image. */
    public static void main(String[] args) throws IOException {
        BuildRequest request = new BuildRequest(
                Path.of(args[0]),
                List.of(),
                new CacheSettings(Path.of(args[1]), 0),
                System.getenv(),
                2,
                new BuildProgress() {
                    @Override
                    public void began(String step) {
                        System.out.println(step);
                    }
                });
        try (KernelBuilder builder = KernelBuilder.open(request, Path.of(args[2]))) {
            System.out.println(Sha256.of(builder.build(builder.configure(Map.of("T", List.of())), any -> {})
                    .get("T")
                    .wasm()));
        }
    }

    private Process startBuild() throws IOException {
        return new ProcessBuilder(
                        System.getProperty("java.home") + "/bin/java",
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        getClass().getName(),
                        tree.root.toString(),
                        tree.cache.toString(),
                        tree.port.toString())
                .redirectErrorStream(true)
                .start();
    }

    @Test
    void commandsShareACacheWhileOthersAreKilled() throws Exception {
        String expected =
                Sha256.of(new TinyTree(directory.resolve("alone")).build().getBytes(ISO_8859_1));
        Process killed = startBuild();
        List<Process> others = List.of(startBuild(), startBuild());
        assertThat(killed.inputReader().readLine()).isNotNull();
        killed.destroyForcibly().waitFor();
        for (Process other : others) {
            assertThat(new String(other.getInputStream().readAllBytes(), UTF_8)).endsWith(expected + "\n");
            assertThat(other.waitFor()).isZero();
        }
    }

    @Test
    void anotherProcessRemovesNothingWhileThisOneBuilds() throws Exception {
        try (KernelBuilder builder = tree.open(tree.root)) {
            assertThat(startBuild().waitFor()).isZero();
            builder.build(builder.configure(Map.of("T", List.of())), any -> {});
            assertThat(tree.steps).isEmpty();
        }
    }
}

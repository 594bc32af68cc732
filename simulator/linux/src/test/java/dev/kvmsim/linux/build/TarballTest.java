package dev.kvmsim.linux.build;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TarballTest {
    @TempDir
    Path directory;

    private TinyTree tree;

    @BeforeEach
    void writeTree() throws IOException {
        TestKernels.requireTools();
        tree = new TinyTree(directory);
    }

    private Path pack(String top, TarArchiveEntry... more) throws IOException {
        Path file = directory.resolve("my source.tar");
        try (TarArchiveOutputStream tar = new TarArchiveOutputStream(Files.newOutputStream(file));
                Stream<Path> files = Files.walk(tree.root)) {
            for (Path source : files.filter(Files::isRegularFile).toList()) {
                TarArchiveEntry entry = new TarArchiveEntry(source, top + tree.root.relativize(source));
                entry.setMode(Files.isExecutable(source) ? 0100755 : 0100644);
                tar.putArchiveEntry(entry);
                Files.copy(source, tar);
                tar.closeArchiveEntry();
            }
            for (TarArchiveEntry entry : more) {
                tar.putArchiveEntry(entry);
                tar.closeArchiveEntry();
            }
        }
        return file;
    }

    private Path compress(Path tar, String program) throws Exception {
        Assumptions.assumeTrue(SearchPath.of(System.getenv()).find(program).isPresent(), program + " is not installed");
        Path file = directory.resolve("compressed");
        assertThat(new ProcessBuilder(program)
                        .redirectInput(tar.toFile())
                        .redirectOutput(file.toFile())
                        .start()
                        .waitFor())
                .isZero();
        return file;
    }

    private static TarArchiveEntry link(String name, String target) {
        TarArchiveEntry entry = new TarArchiveEntry(name, TarConstants.LF_SYMLINK);
        entry.setLinkName(target);
        return entry;
    }

    @ParameterizedTest
    @CsvSource({"cat, linux/", "cat, ./", "gzip, ''", "xz, ./linux-6.12/", "bzip2, linux/", "zstd, linux/"})
    void onlyWhatIsNeededIsUnpackedAndOnlyOnce(String program, String top) throws Exception {
        Path tarball = compress(pack(top, link(top + "include/linux/alias.h", "../linux/rcupdate.h")), program);
        try (KernelBuilder builder = tree.open(tarball)) {
            Path root = builder.tree().root();
            assertThat(builder.tree().release()).isEqualTo("6.12.300-rc1");
            assertThat(root.resolve("include/linux/alias.h")).hasContent("#include <linux/where.h>");
            assertThat(root.resolve("drivers")).doesNotExist();
        }
        tree.open(Files.copy(tarball, directory.resolve("copy"))).close();
        assertThat(tree.steps).containsExactly("unpacking " + tarball);
    }

    @Test
    void itGivesTheImageThatItsTreeDoesAndANewOneOfTheSameNameIsSeen() throws IOException {
        assertThat(tree.build(pack("linux/"))).isEqualTo(tree.build());
        tree.write("kernel/rcu/update.c", "const char *update = \"repacked\";\n");
        assertThat(tree.build(pack("linux/"))).contains("repacked");
    }

    @Test
    void entriesThatLeadOutsideAreRefused() throws IOException {
        for (TarArchiveEntry entry : List.of(
                new TarArchiveEntry("linux/kernel/../../../escaped"),
                new TarArchiveEntry(directory.resolve("escaped").toString(), true),
                link("linux/include/out", "../../.."),
                link("linux/include/out", directory.toString()))) {
            Path tarball = pack("linux/", entry);
            assertThatThrownBy(() -> tree.open(tarball))
                    .isInstanceOf(BuildRefused.class)
                    .hasMessageEndingWith("which leads outside the tree");
        }
        assertThat(tree.cache.resolve("tmp")).isEmptyDirectory();
    }

    @Test
    void oneThatIsCutShortOrHoldsNoTreeIsRefused() throws Exception {
        Path tarball = compress(pack("linux/"), "xz");
        byte[] whole = Files.readAllBytes(tarball);
        for (int length : new int[] {whole.length / 2, whole.length - 4}) {
            Files.write(tarball, Arrays.copyOf(whole, length));
            assertThatThrownBy(() -> tree.open(tarball)).hasMessage(tarball + ": is cut short, damaged or no tarball");
        }
        Files.delete(tree.root.resolve("kernel/rcu/Makefile"));
        Path other = pack("linux/");
        assertThatThrownBy(() -> tree.open(other))
                .hasMessage(other + ": is not a Linux source tree: it has no kernel/rcu/Makefile");
    }
}

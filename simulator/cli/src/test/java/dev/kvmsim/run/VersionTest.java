package dev.kvmsim.run;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VersionTest {
    @TempDir
    Path classes;

    private String checksumAfterWriting(String name, String contents) throws IOException {
        Files.createDirectories(classes.resolve(name).getParent());
        Files.writeString(classes.resolve(name), contents);
        return Version.checksum(classes);
    }

    @Test
    void changesWithTheSimulatorAndNotWithTheReports() throws IOException {
        assertThat(Version.CURRENT).matches("[0-9.]+.*\\+[0-9a-f]{8}");
        String first = checksumAfterWriting("dev/kvmsim/rcu/Tree.class", "one");
        assertThat(checksumAfterWriting("dev/kvmsim/report/Page.class", "any")).isEqualTo(first);
        assertThat(checksumAfterWriting("dev/kvmsim/rcu/Tree.class", "two")).isNotEqualTo(first);
    }

    @Test
    void changesWithTheCThatIsLinkedWithLinux() throws IOException {
        String first = checksumAfterWriting("dev/kvmsim/linux/c/glue/timer.c", "one");
        assertThat(checksumAfterWriting("dev/kvmsim/linux/c/glue/timer.c", "two"))
                .isNotEqualTo(first);
    }

    @Test
    void isTheSameInAJar() throws IOException {
        Path jar = classes.resolve("all.jar");
        try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(jar))) {
            out.putNextEntry(new ZipEntry("dev/kvmsim/linux/c/glue/"));
            out.putNextEntry(new ZipEntry("dev/kvmsim/rcu/Tree.class"));
            out.write('x');
        }
        assertThat(Version.checksum(jar)).isEqualTo(checksumAfterWriting("dev/kvmsim/rcu/Tree.class", "x"));
    }
}

package dev.kvmsim.command;

import dev.kvmsim.linux.build.TestKernels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Makes patches for the tests' tree out of its own lines, so that none of them is kept here. */
final class TreeEdits {
    static final String UPDATE = "kernel/rcu/update.c";

    /** Runs once, at the end of the boot. */
    static final String BOOT_HOOK = "void rcu_end_inkernel_boot(void)";

    private TreeEdits() {}

    /** Writes a patch mail that puts {@code code} at the top of the function whose head starts with {@code head}. */
    static Path insertion(Path patch, String file, String head, String... code) throws IOException {
        List<String> lines = Files.readAllLines(TestKernels.tree().resolve(file));
        int at = 0;
        while (!lines.get(at).startsWith(head)) {
            at++;
        }
        while (!lines.get(at + 1).equals("{")) {
            at++;
        }
        return Files.writeString(
                patch,
                "Subject: [PATCH] An edit\n\n--- a/%s\n+++ b/%s\n@@ -%d,2 +%d,%d @@\n %s\n {\n+\t%s\n"
                        .formatted(
                                file,
                                file,
                                at + 1,
                                at + 1,
                                2 + code.length,
                                lines.get(at),
                                String.join("\n+\t", code)));
    }
}

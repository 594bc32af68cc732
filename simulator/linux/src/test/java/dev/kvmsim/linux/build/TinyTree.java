package dev.kvmsim.linux.build;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Map.entry;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;

/** A stand-in for Linux and for our port, which the real tools build in a moment. Its Kconfig grants every option. */
final class TinyTree implements BuildProgress {
    private static final String CONF = """
            cp asked .config
            mkdir -p include/config include/generated
            touch include/config/auto.conf
            printf 'deps_config := \\\\\\n\\tkernel/rcu/Kconfig\\n' > include/config/auto.conf.cmd
            sed -n 's/=y$/ 1/; s/^\\(.* 1\\)$/#define \\1/p' asked > include/generated/autoconf.h
            """;

    private static final Map<String, String> TREE = Map.ofEntries(
            entry("Makefile", "VERSION = 6\nPATCHLEVEL = 12\nSUBLEVEL = 300\nEXTRAVERSION = -rc1\n"),
            entry(
                    "scripts/kconfig/conf.c",
                    "#include <stdlib.h>\nint main(void) { return !!system(\"linux/scripts/kconfig/conf.sh\"); }\n"),
            entry("scripts/kconfig/conf.sh", "#!/bin/sh\n" + CONF),
            entry("scripts/kconfig/parser.y", "%{\nint yylex(void);\nvoid yyerror(char *text) {}\n%}\n%%\nall: ;\n"),
            entry("scripts/kconfig/lexer.l", "%option noyywrap\n%%\n"),
            entry("kernel/time/timeconst.bc", "print \"#define TICKS \", read(), \"\\n\"\nhalt\n"),
            entry("kernel/bounds.c", "void f(void) { asm(\"# ->ZONES %0 zones\" : : \"i\"(3)); }\n"),
            entry("kernel/rcu/Kconfig", "config EXTRA\n"),
            entry("kernel/rcu/Makefile", "obj-y += tree.o update.o rcutorture.o\nobj-$(CONFIG_EXTRA) += extra.o\n"),
            entry(
                    "kernel/rcu/tree.c",
                    "#include <linux/rcupdate.h>\n#include <asm/bug.h>\nconst char *tree = \"<\" __FILE__ WHERE;\n"),
            entry("kernel/rcu/update.c", "const char *update = KBUILD_MODNAME \"-module\";\n"),
            entry("kernel/rcu/extra.c", "const char *extra = \"an extra file\";\n"),
            entry("kernel/rcu/rcutorture.c", "#error a torture module\n"),
            entry("include/linux/rcupdate.h", "#include <linux/where.h>\n"),
            entry("include/uapi/linux/where.h", "#define WHERE \" in uapi\"\n"),
            entry("include/asm-generic/bug.h", ""),
            entry("include/uapi/asm-generic/errno.h", ""),
            entry("drivers/large.c", ""));

    private static final Map<String, String> PORT = Map.of(
            "arch/base.config", "CONFIG_BASE=y\n",
            "arch/include/prelude.h", "#include <generated/autoconf.h>\n",
            "cflags", "--target=wasm32\n-nostdinc\n# A comment.\n-g\n-Wunused-variable\n",
            "ldflags", "--no-entry\n--export-all\n",
            "honoured", "",
            "probes",
                    "HAS_WHERE include/linux/rcupdate.h where\\.h\nHAS_OTHER include/linux/rcupdate.h other\nHAS_FILE absent.h .\n",
            "sources", "kernel/rcu/tree.c CONFIG_BASE\nlib/absent.c ?\nlib/off.c !CONFIG_BASE\nglue/glue.c\n",
            "glue/glue.c", """
                    #include <generated/bounds.h>
                    #include <generated/sim-probes.h>
                    #include <generated/timeconst.h>
                    #include <generated/utsrelease.h>
                    #include <linux/version.h>
                    #if !HAS_WHERE || defined(HAS_OTHER) || defined(HAS_FILE)
                    #error probes
                    #endif
                    _Static_assert(ZONES == 3 && TICKS == 1000 && LINUX_VERSION_CODE == KERNEL_VERSION(6, 12, 255), "");
                    const char *glue = "<" __FILE__ " for " UTS_RELEASE;
                    """);

    final Path root;
    final Path port;
    final Path cache;
    final List<Path> glue = new ArrayList<>();
    final List<String> steps = new CopyOnWriteArrayList<>();
    final List<String> warnings = new CopyOnWriteArrayList<>();
    long cacheBytes = 1 << 30;

    TinyTree(Path directory) throws IOException {
        root = directory.resolve("my tree=1");
        port = directory.resolve("port");
        cache = directory.resolve("my cache");
        writeTree(root);
        for (Map.Entry<String, String> file : PORT.entrySet()) {
            write(port.resolve(file.getKey()), file.getValue());
        }
    }

    static Path writeTree(Path root) throws IOException {
        for (Map.Entry<String, String> file : TREE.entrySet()) {
            write(root.resolve(file.getKey()), file.getValue());
        }
        Files.setPosixFilePermissions(
                root.resolve("scripts/kconfig/conf.sh"), PosixFilePermissions.fromString("rwx------"));
        return root;
    }

    static Path write(Path file, String text) throws IOException {
        Files.createDirectories(file.getParent());
        return Files.writeString(file, text);
    }

    Path write(String name, String text) throws IOException {
        return write(root.resolve(name), text);
    }

    KernelBuilder open(Path source) {
        return KernelBuilder.open(
                new BuildRequest(source, glue, new CacheSettings(cache, cacheBytes), System.getenv(), 2, this), port);
    }

    /** The image's bytes, as text to search. */
    String build(Path source, String... options) {
        steps.clear();
        warnings.clear();
        try (KernelBuilder builder = open(source)) {
            KernelImage image = builder.build(builder.configure(Map.of("T", List.of(options))), any -> {})
                    .get("T");
            return new String(image.wasm(), ISO_8859_1);
        }
    }

    String build() {
        return build(root);
    }

    @Override
    public void began(String step) {
        steps.add(step);
    }

    @Override
    public void warned(String diagnostics) {
        warnings.add(diagnostics);
    }
}

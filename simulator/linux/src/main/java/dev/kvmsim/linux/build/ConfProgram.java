package dev.kvmsim.linux.build;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Builds the tree's own Kconfig program, without kbuild. */
final class ConfProgram {
    private static final String DIRECTORY = "scripts/kconfig";
    private static final String SHARED_HEADERS = "scripts/include";
    private static final List<String> PARTS =
            List.of("conf.c", "confdata.c", "expr.c", "menu.c", "preprocess.c", "symbol.c", "util.c");

    private ConfProgram() {}

    /** The hashes of all that it is made from. What a build in the tree has generated is no part of that. */
    static List<String> identity(Path tree, Inputs inputs) throws IOException {
        List<String> hashes = new ArrayList<>();
        for (String directory : List.of(DIRECTORY, SHARED_HEADERS)) {
            if (Files.isDirectory(tree.resolve(directory))) {
                try (Stream<Path> files = Files.list(tree.resolve(directory))) {
                    files.filter(file -> String.valueOf(file.getFileName()).matches("[\\w-]+\\.[chly]"))
                            .sorted()
                            .forEach(file -> hashes.add(file.getFileName() + " " + inputs.hash(file)));
                }
            }
        }
        return hashes;
    }

    static Tool build(Path tree, List<String> identity, Toolchain tools, BuildCache cache) throws IOException {
        // Hosts of several kinds may share a home directory.
        List<String> key = new ArrayList<>(identity);
        Stream.of("os.name", "os.arch", "os.version").map(System::getProperty).forEach(key::add);
        Path entry = cache.findOrMake(BuildCache.key("conf", key), draft -> {
            Layout layout = new Layout(tree, Map.of());
            try (Scratch work = cache.scratch()) {
                work.link("scripts", tree.resolve("scripts"));
                List<String> parser =
                        List.of("-t", "-l", "-o", "parser.tab.c", "--defines=parser.tab.h", DIRECTORY + "/parser.y");
                tools.bison().check(work.path(), parser, layout::withHostPaths);
                List<String> lexer = List.of("-L", "-olexer.lex.c", DIRECTORY + "/lexer.l");
                tools.flex().check(work.path(), lexer, layout::withHostPaths);
                List<String> compile = new ArrayList<>(List.of("-w", "-I.", "-I" + DIRECTORY, "-I" + SHARED_HEADERS));
                compile.addAll(List.of("-o", draft.resolve("conf").toString(), "parser.tab.c", "lexer.lex.c"));
                PARTS.stream()
                        .map(part -> DIRECTORY + "/" + part)
                        .filter(part -> Files.exists(tree.resolve(part)))
                        .forEach(compile::add);
                tools.hostCompiler().check(work.path(), compile, layout::withHostPaths);
            }
        });
        return new Tool(entry.resolve("conf"));
    }
}

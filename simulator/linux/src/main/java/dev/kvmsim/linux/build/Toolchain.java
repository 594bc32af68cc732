package dev.kvmsim.linux.build;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The host's programs that a build needs.
 *
 * @param hostCompiler builds Kconfig's {@code conf}
 */
record Toolchain(LlvmTool clang, LlvmTool linker, Tool hostCompiler, Tool flex, Tool bison, Tool bc) {
    /** The first whose wasm-ld has --table-base. */
    private static final int OLDEST = 18;

    private static final int TESTED = 19;
    private static final int NEWEST_LOOKED_FOR = 40;

    /**
     * Throws one line that names all that is missing or too old.
     *
     * @param decompressor the one that the source needs, if any
     */
    static Toolchain find(Map<String, String> environment, Optional<Compression> decompressor) {
        Search search = new Search(environment);
        List<LlvmTool> pair = search.clangAndLinker();
        Optional<Tool> hostCompiler =
                search.given("KVM_SIM_HOSTCC").or(() -> search.path.find("cc")).or(() -> search.require("gcc", "gcc"));
        Optional<Tool> flex = search.require("flex", "flex");
        Optional<Tool> bison = search.require("bison", "bison");
        Optional<Tool> bc = search.require("bc", "bc");
        decompressor.ifPresent(format -> search.require(format.program, format.debianPackage));
        if (!search.wanted.isEmpty()) {
            throw new BuildRefused(
                    "--linux",
                    "needs " + String.join(", ", search.wanted) + "; on Debian: apt install "
                            + String.join(" ", search.packages));
        }
        return new Toolchain(
                pair.getFirst(),
                pair.getLast(),
                hostCompiler.orElseThrow(),
                flex.orElseThrow(),
                bison.orElseThrow(),
                bc.orElseThrow());
    }

    /** Looks for programs, and lists those that it does not find. */
    private static final class Search {
        private final Map<String, String> environment;
        private final SearchPath path;
        private final List<String> wanted = new ArrayList<>();
        private final List<String> packages = new ArrayList<>();

        Search(Map<String, String> environment) {
            this.environment = environment;
            path = SearchPath.of(environment);
        }

        /** The first clang that is new enough and has a linker of its own release, or else nothing. */
        List<LlvmTool> clangAndLinker() {
            List<LlvmTool> rejected = new ArrayList<>();
            for (Tool candidate : candidates("KVM_SIM_CLANG", "clang")) {
                Optional<LlvmTool> clang = LlvmTool.of(candidate);
                Optional<LlvmTool> linker =
                        clang.filter(found -> found.major() >= OLDEST).flatMap(this::linkerFor);
                if (linker.isPresent()) {
                    return List.of(clang.orElseThrow(), linker.get());
                }
                clang.ifPresent(rejected::add);
            }
            Optional<LlvmTool> best = rejected.stream().max(Comparator.comparingInt(LlvmTool::major));
            int major =
                    best.map(LlvmTool::major).filter(found -> found >= OLDEST).orElse(TESTED);
            if (best.isEmpty() || best.get().major() < OLDEST) {
                want(
                        "clang " + OLDEST + " or later"
                                + best.map(old -> " (" + old.tool().path() + " is " + old.major() + ")")
                                        .orElse(""),
                        "clang-" + TESTED);
            }
            if (linker(major, List.of()).isEmpty()) {
                want("wasm-ld " + major, "lld-" + major);
            }
            return List.of();
        }

        /** The tested release, then the bare name, then the others from the newest down. */
        private List<Tool> candidates(String variable, String name) {
            return givenLlvm(variable, name)
                    .map(List::of)
                    .orElseGet(() -> Stream.concat(
                                    Stream.of(name + "-" + TESTED, name),
                                    IntStream.iterate(NEWEST_LOOKED_FOR, major -> major > 0, major -> major - 1)
                                            .mapToObj(major -> name + "-" + major))
                            .distinct()
                            .flatMap(versioned -> path.find(versioned).stream())
                            .toList());
        }

        private Optional<LlvmTool> linkerFor(LlvmTool clang) {
            return linker(
                    clang.major(),
                    List.of(clang.tool().path().resolveSibling("wasm-ld").toString()));
        }

        private Optional<LlvmTool> linker(int major, List<String> beside) {
            Optional<Tool> given = givenLlvm("KVM_SIM_WASM_LD", "wasm-ld");
            if (given.isPresent()) {
                return LlvmTool.of(given.get()).filter(linker -> linker.major() >= OLDEST);
            }
            return Stream.concat(beside.stream(), Stream.of("wasm-ld-" + major, "wasm-ld"))
                    .flatMap(name -> path.find(name).flatMap(LlvmTool::of).stream())
                    .filter(linker -> linker.major() == major)
                    .findFirst();
        }

        private Optional<Tool> givenLlvm(String variable, String name) {
            Optional<Tool> tool = given(variable);
            if (tool.isPresent() && LlvmTool.of(tool.get()).isEmpty()) {
                throw new BuildRefused(variable, tool.get().path() + " is not " + name);
            }
            return tool;
        }

        Optional<Tool> given(String variable) {
            String name = environment.getOrDefault(variable, "");
            return name.isEmpty()
                    ? Optional.empty()
                    : Optional.of(path.find(name)
                            .orElseThrow(() -> new BuildRefused(variable, "there is no program " + name)));
        }

        Optional<Tool> require(String name, String debianPackage) {
            Optional<Tool> tool = path.find(name);
            if (tool.isEmpty()) {
                want(name, debianPackage);
            }
            return tool;
        }

        private void want(String what, String debianPackage) {
            wanted.add(what);
            packages.add(debianPackage);
        }
    }
}

package dev.kvmsim.linux.build;

import java.nio.file.Path;
import java.util.Set;
import java.util.function.Function;

/**
 * A tree's C and our glue, linked.
 *
 * @param wasm the WebAssembly module, with its debug information; not to be changed
 * @param release the tree's, such as {@code 6.12.121}
 * @param compiler the first line of {@code clang --version}
 * @param files where the host has each file that the debug information names, while the builder is open
 * @param changesRead those of the files given to {@link KernelBuilder#change} that were compiled into it
 */
@SuppressWarnings("ArrayRecordComponent") // Megabytes that are handed on, and never compared.
public record KernelImage(
        byte[] wasm,
        KernelConfig config,
        String release,
        String compiler,
        Function<String, Path> files,
        Set<String> changesRead) {}

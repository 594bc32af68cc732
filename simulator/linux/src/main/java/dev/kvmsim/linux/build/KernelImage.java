package dev.kvmsim.linux.build;

/**
 * A tree's C and our glue, linked.
 *
 * @param wasm the WebAssembly module, with its debug information; not to be changed
 * @param release the tree's, such as {@code 6.12.121}
 * @param compiler the first line of {@code clang --version}
 */
@SuppressWarnings("ArrayRecordComponent") // Megabytes that are handed on, and never compared.
public record KernelImage(byte[] wasm, KernelConfig config, String release, String compiler) {}

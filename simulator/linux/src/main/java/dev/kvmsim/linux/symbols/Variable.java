package dev.kvmsim.linux.symbols;

/**
 * The memory of a global, file-static or function-static variable. The optimiser may have narrowed a static variable
 * to a byte, or split it into pieces, each of which is then a {@code Variable} of the same name.
 */
public record Variable(String name, int address, int size) {}

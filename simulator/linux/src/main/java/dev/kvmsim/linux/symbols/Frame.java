package dev.kvmsim.linux.symbols;

/**
 * A place in one function's source.
 *
 * @param file the path that the compiler recorded, normalised
 * @param inlined whether the compiler copied this function into the next frame's
 */
public record Frame(String function, String file, int line, boolean inlined) {}

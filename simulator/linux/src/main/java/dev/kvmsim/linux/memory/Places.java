package dev.kvmsim.linux.memory;

import java.util.Optional;

/** What memory needs to know of the places in an image's code, which go by number. */
public interface Places {
    int count();

    /** How many basic blocks the code has. */
    int blocks();

    /** Its file and line, as in {@code srcutree.c:724}. */
    String name(int place);

    /** The name of the function that a pointer points to. */
    default Optional<String> functionAt(int pointer) {
        return Optional.empty();
    }

    /** Whether that workaround applies there. */
    boolean has(int place, Remedy remedy);

    /** Whether it applies in the function of that name. */
    default boolean has(String function, Remedy remedy) {
        return false;
    }

    /** Whether what looks like a plain access there is volatile in the source, or is the glue's. */
    boolean mayRace(int place);
}

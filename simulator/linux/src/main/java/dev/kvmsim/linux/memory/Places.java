package dev.kvmsim.linux.memory;

/** What memory needs to know of the places in an image's code, which go by number. */
public interface Places {
    int count();

    /** Its file and line, as in {@code srcutree.c:724}. */
    String name(int place);

    /** Whether a workaround makes its marked loads acquire. */
    boolean acquires(int place);
}

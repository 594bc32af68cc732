package dev.kvmsim.torture.scale;

/** One of rcuscale's tests. */
interface Measurement {
    /** The first line, after the tag. */
    String heading();

    /** Measures, on a thread of its own, until it is done or the test must stop. */
    void run();

    /** The share of a fixed amount of work that is done, or 0. Any thread may ask. */
    default double workDone() {
        return 0;
    }

    /** Whether it has any figure to give. */
    boolean hasResults();

    /** Prints the figures, without an access. */
    void report();
}

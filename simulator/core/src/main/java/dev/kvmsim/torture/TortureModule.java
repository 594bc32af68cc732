package dev.kvmsim.torture;

/** A loadable test. It is built, started and stopped on a task of the running kernel. */
public interface TortureModule {
    /** Prints the start-of-test line and starts the threads. */
    void start();

    /** Stops the threads and waits for their work to drain. It may never return, if what is under test is broken. */
    void stop();

    /** Prints the final statistics and the end-of-test line. It makes no access, so it works on a hung guest too. */
    void report();

    /** Pauses or resumes the test, if it can be paused. */
    default void setRunnable(boolean runnable) {}

    /** For a test that ends when its work is done: the share of it that is. Any thread may ask. */
    default double workDone() {
        return 0;
    }

    /** Prints the state of what is under test, without an access. */
    default void dumpState() {}
}

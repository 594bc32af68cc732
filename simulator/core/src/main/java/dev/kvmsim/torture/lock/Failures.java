package dev.kvmsim.torture.lock;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.torture.Oracle;
import dev.kvmsim.torture.Testbed;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;

/** Tells the oracle what the checks find, and keeps the {@code Fail:} flags of the statistics. */
final class Failures {
    private final Oracle oracle;
    private final Console console;
    private final Set<String> causes = new TreeSet<>();
    private boolean ofWriters;
    private boolean ofReaders;

    Failures(Testbed testbed) {
        oracle = testbed.oracle();
        console = testbed.kernel().console();
    }

    /** A lock has let a task in too soon. As in Linux, that fails the test with or without the oracle. */
    void exclusion(boolean write, String cause, Supplier<String> detail) {
        if (causes.add(cause)) {
            oracle.report("lock-exclusion", cause, detail.get());
            console.alarm();
        }
        ofWriters |= write;
        ofReaders |= !write;
    }

    void leftTaken(String lock) {
        oracle.report(
                "hang", "a lock that nobody holds is not free", "a trylock of " + lock + " failed after the test");
    }

    boolean any(boolean write) {
        return write ? ofWriters : ofReaders;
    }
}

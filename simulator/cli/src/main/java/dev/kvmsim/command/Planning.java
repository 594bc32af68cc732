package dev.kvmsim.command;

import dev.kvmsim.boot.Suite;
import dev.kvmsim.run.Planner;
import java.util.List;

/**
 * What a command plans its runs with. A Linux tree's files, its scenarios among them, can be read until it is closed.
 *
 * @param scenarios the scenario of each run
 */
record Planning(Suite suite, Planner planner, List<String> scenarios, Runnable release) implements AutoCloseable {
    @Override
    public void close() {
        release.run();
    }
}

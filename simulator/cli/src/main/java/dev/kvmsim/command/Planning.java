package dev.kvmsim.command;

import dev.kvmsim.boot.Suite;
import dev.kvmsim.run.Planner;
import java.util.List;

/**
 * What a command plans its runs with. It can plan those of a Linux tree while the {@link OpenTrees} are open.
 *
 * @param scenarios the scenario of each run
 */
record Planning(Suite suite, Planner planner, List<String> scenarios) {}

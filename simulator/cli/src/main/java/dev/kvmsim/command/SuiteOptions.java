package dev.kvmsim.command;

import dev.kvmsim.boot.Suite;
import dev.kvmsim.linux.build.KernelTree;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.ScenarioTree;
import dev.kvmsim.scenario.Spelling;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say which scenario files are meant. */
final class SuiteOptions {
    @Option(names = "--torture", paramLabel = "SUITE", description = "rcu (the default), lock or rcuscale.")
    private @Nullable String torture;

    @Option(
            names = "--scenarios",
            paramLabel = "DIR",
            description = "Another scenario tree, such as a Linux checkout's rcutorture/configs.")
    private @Nullable Path scenarios;

    boolean areGiven() {
        return torture != null || scenarios != null;
    }

    Suite suite(Suite byDefault) {
        if ("rcuperf".equals(torture)) {
            throw new BadInput("--torture", "rcuperf is simulated under its later name: give rcuscale");
        }
        if (torture != null && (torture.equals("refscale") || torture.equals("scf") || torture.startsWith("X"))) {
            throw new BadInput(
                    "--torture",
                    Spelling.quote(torture)
                            + " is not simulated: rcu, lock and rcuscale are. recheck reads the logs of refscale and scf");
        }
        return torture == null
                ? byDefault
                : Spelling.choose("--torture", "suite", torture, List.of(Suite.values()), Suite::id);
    }

    /** {@code linux} is the tree whose scenarios are the default, if there is one. */
    ScenarioTree tree(Suite byDefault, @Nullable KernelTree linux) {
        Suite suite = suite(byDefault);
        return scenarios == null && linux == null ? ScenarioTree.bundled(suite) : ScenarioTree.at(root(linux), suite);
    }

    /** The chosen suite, or with no choice every suite that is there. */
    List<ScenarioTree> trees(@Nullable KernelTree linux) {
        List<ScenarioTree> all = ScenarioTree.allAt(root(linux));
        return torture != null || all.isEmpty() ? List.of(tree(Suite.RCU, linux)) : all;
    }

    private Path root(@Nullable KernelTree linux) {
        if (scenarios != null) {
            return scenarios;
        }
        return linux == null ? ScenarioTree.bundledRoot() : ScenarioTree.rootInLinux(linux.root());
    }
}

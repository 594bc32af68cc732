package dev.kvmsim.run;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.boot.Suite;
import dev.kvmsim.bugs.Bug;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.scenario.Overrides;
import dev.kvmsim.scenario.ScenarioTree;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

class BundledScenariosTest {
    /** What the bundled scenarios set to no effect. Users are told of each on every run. */
    private static final List<String> NOT_MODELLED = List.of("CONFIG_DEBUG_LOCK_ALLOC", "CONFIG_PROVE_RCU_LIST");

    static Stream<Arguments> scenarios() {
        return ScenarioTree.allAt(ScenarioTree.bundledRoot()).stream()
                .flatMap(tree -> tree.names().stream()
                        .map(name -> Arguments.of(tree.suite().id() + "/" + name, tree, name)));
    }

    @Test
    void theFirstCommandOfTheReadmeHasNoNotes() {
        Planner planner =
                new Planner(ScenarioTree.bundled(Suite.RCU), Overrides.lasting(1_800), "arm64", Mutation.NONE);
        planner.plan(List.of("TREE01", "TASKS01"), 1);
        assertThat(planner.notes().lines()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void eachBugsOwnScenarioRunsItsCode(Bug bug) {
        ScenarioTree tree = ScenarioTree.bundled(Suite.valueOf(bug.torture().toUpperCase(Locale.ROOT)));
        Planner planner = new Planner(tree, Overrides.lasting(120), "arm64", Mutation.of(bug));
        planner.plan(bug.scenario(), 1, 1);
        assertThat(planner.notes().lines()).noneMatch(note -> note.contains("has no effect"));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("scenarios")
    void resolvesAndBoots(String id, ScenarioTree tree, String name) throws InterruptedException {
        Planner planner = new Planner(tree, Overrides.lasting(1), "arm64", Mutation.NONE);
        RunPlan plan = planner.plan(name, 1, 1);
        assertThat(planner.notes().ignored()).isSubsetOf(NOT_MODELLED);
        assertThat(plan.durationNanos()).isEqualTo(Nanos.SECOND);
        assertThat(tree.description(name)).isNotEmpty();

        List<String> console = new ArrayList<>();
        Simulation.Ending ending = new Simulation(plan.spec(), console::add).run(thread -> {});
        assertThat(ending.fault()).isNull();
        assertThat(console).anyMatch(line -> line.contains("Start of test"));
    }
}

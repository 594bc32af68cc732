package dev.kvmsim.run.hunt;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.boot.Reach;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.run.Planner;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.scenario.Overrides;
import dev.kvmsim.scenario.ScenarioTree;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class FeedbackTest {
    private static final Tries TRIES = new Tries(
            List.of(new Planner(ScenarioTree.bundled(Suite.RCU), Overrides.lasting(1), "arm64", Mutation.NONE)
                    .plan("SRCU-N", 1, 1)),
            Set.of());

    /** Every try reaches a common site, and the third fresh one also a rare one. */
    private static Reach reachOf(RunPlan plan) {
        List<String> sites = plan.equals(TRIES.plan(2)) ? List.of("common", "rare") : List.of("common");
        return new Reach(
                sites.stream().map(site -> new Reach.Landmark(List.of(site))).toList(), new BitSet());
    }

    /** Each try ends when {@code delay} more have begun. */
    private static List<RunPlan> made(int count, int delay) {
        Feedback feedback = new Feedback(TRIES, 2, (plan, reach) -> {});
        List<RunPlan> plans = new ArrayList<>();
        for (int number = 0; number < count; number++) {
            plans.add(feedback.plan(number));
            if (number >= delay) {
                feedback.learn(number - delay, reachOf(plans.get(number - delay)));
            }
        }
        return plans;
    }

    private static long aimedAt(String site, List<RunPlan> plans) {
        return plans.stream()
                .filter(plan -> site.equals(plan.spec().settings().given().get("kvmsim.aim")))
                .count();
    }

    @Test
    void aTryThatReachedSomethingRareIsVariedAndAimedThere() {
        List<RunPlan> plans = made(40, 0);

        assertThat(aimedAt("rare", plans)).isGreaterThan(aimedAt("common", plans));
        assertThat(plans).contains(TRIES.plan(20)).doesNotContain(TRIES.plan(24));
    }

    @Test
    void theTriesDoNotDependOnHowLongEachTakes() {
        assertThat(made(120, 5)).containsAll(made(30, 0)).doesNotHaveDuplicates();
    }

    @Test
    void aSearchHearsOfMarksAndOfRacingPairs() throws InterruptedException {
        List<Reach.Landmark> reached = new ArrayList<>();

        new Search(1)
                .run(
                        new Feedback(TRIES, 1, (plan, reach) -> reached.addAll(reach.landmarks())),
                        2,
                        find -> true,
                        Duration.ofMinutes(5));

        assertThat(reached)
                .map(Reach.Landmark::sites)
                .contains(List.of("srcu: grace period ends"), List.of("torture.current", "torture.current"));
    }
}

package dev.kvmsim.run.hunt;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.bugs.Bug;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.run.Attempt;
import dev.kvmsim.run.Planner;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.scenario.Overrides;
import dev.kvmsim.scenario.ScenarioTree;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Hunts each bug on one slot from seed 1, which makes the same tries on any host, and counts the tries. Any change to
 * the model draws each count afresh, so one count says little; their geometric mean varies by about a sixth.
 */
@Tag("long")
class EveryBugIsFoundTest {
    private static final int MOST_TRIES = 1_500;

    /** Nearly half as much again as docs/bugs.md gives. */
    private static final double HIGHEST_MEAN_TRIES = 4.7;

    @Test
    @Timeout(1_800)
    void eachBugIsFoundInFewTriesReplaysExactlyAndIsTheCauseOfItsFailure() {
        Map<String, Integer> tries = new TreeMap<>(Stream.of(Bug.values())
                .parallel()
                .collect(Collectors.toMap(Bug::id, EveryBugIsFoundTest::triesToFind)));
        double mean = Math.exp(
                tries.values().stream().mapToDouble(Math::log).average().orElseThrow());
        System.out.printf(Locale.ROOT, "Tries to find each bug, with a geometric mean of %.2f: %s%n", mean, tries);

        assertThat(tries).allSatisfy((bug, count) -> assertThat(count).as(bug).isLessThanOrEqualTo(MOST_TRIES));
        assertThat(mean).isLessThan(HIGHEST_MEAN_TRIES);
    }

    /** More than the most, if it is not found. */
    private static int triesToFind(Bug bug) {
        ScenarioTree tree = ScenarioTree.bundled(Suite.valueOf(bug.torture().toUpperCase(Locale.ROOT)));
        RunPlan plan = new Planner(tree, Overrides.lasting(60), "arm64", Mutation.of(bug)).plan(bug.scenario(), 1, 1);
        Feedback feedback = new Feedback(new Tries(List.of(plan), Set.of()), 1, (tried, reach) -> {});
        try {
            Search.Result search = new Search(1).run(feedback, MOST_TRIES, find -> true, Duration.ofHours(1));
            if (search.find().isEmpty()) {
                return MOST_TRIES + 1;
            }
            check(bug, search.find().get());
            return search.tries();
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    private static void check(Bug bug, Attempt.Result find) throws InterruptedException {
        assertThat(find.analysis().verdict()).as(bug.id()).isEqualTo(Verdict.FAIL);
        assertThat(new Attempt(find.plan()).run().ending().outcome())
                .as(bug.id())
                .isEqualTo(find.ending().outcome());
        Attempt.Result control = new Attempt(find.plan().with(find.plan().spec().with(Mutation.NONE))).run();
        assertThat(control.isFind()).as("%s:%n%s", bug.id(), control.console()).isFalse();
    }
}

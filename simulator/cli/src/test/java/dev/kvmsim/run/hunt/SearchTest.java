package dev.kvmsim.run.hunt;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.boot.GuestSpec;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.check.SpecCheck;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.run.Attempt;
import dev.kvmsim.run.Planner;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.scenario.Overrides;
import dev.kvmsim.scenario.ScenarioTree;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SearchTest {
    private static final Duration AMPLE = Duration.ofMinutes(5);

    private static RunPlan plan(String scenario, long seconds) {
        return new Planner(ScenarioTree.bundled(Suite.RCU), Overrides.lasting(seconds), "arm64", Mutation.NONE)
                .plan(scenario, 1, 1);
    }

    @Test
    void aFindCutsTheOtherTriesShort() throws InterruptedException {
        List<RunPlan> plans = List.of(plan("TINY01", 30 * 86_400), plan("BUSTED", 60));
        Search.Result result = new Search(2).run(plans::get, 2, find -> true, AMPLE);
        assertThat(result.find().orElseThrow().plan().scenario()).isEqualTo("BUSTED");
        assertThat(result.time()).isLessThan(AMPLE);
    }

    @Test
    void anUnwantedFailureIsNoFindAndAnInterruptEndsEveryLaterSearch() throws InterruptedException {
        RunPlan busted = plan("BUSTED", 60);
        Search search = new Search(1);
        assertThat(search.run(number -> busted, 1, find -> false, AMPLE).find()).isEmpty();
        search.interrupt();
        assertThat(search.run(number -> busted, 1, find -> true, AMPLE).tries()).isZero();
    }

    @Test
    void triesTakeTheScenariosInTurnAndFollowFromTheirNumber() {
        Tries tries = new Tries(List.of(plan("TREE01", 1), plan("SRCU-N", 1)), Set.of());
        assertThat(tries.plan(3).scenario()).isEqualTo("SRCU-N");
        assertThat(tries.plan(2)).isEqualTo(tries.plan(2));
        assertThat(tries.plan(2).spec().seed())
                .isNotEqualTo(tries.plan(0).spec().seed());
    }

    @Test
    @Tag("long")
    void aNecessaryBarrierIsShownSoByARunThatIsKept(@TempDir Path results) throws IOException, InterruptedException {
        Tries tries = new Tries(List.of(plan("SRCU-N", 1)), Set.of());
        BarrierTrials.Trial trial =
                new BarrierTrials(new Search(2), tries, AMPLE, results, List.of()).drop("srcu.afterLock");
        assertThat(trial.necessary()).isTrue();
        RunPlan kept = RunPlan.of(ResultFiles.readResult(results.resolve(trial.run())), "the run");
        assertThat(kept.spec().mutation()).isEqualTo(Mutation.dropping("srcu.afterLock"));
        assertThat(new Attempt(kept).run().signature()).isEqualTo(trial.signature());
    }

    @Test
    void everyReductionBootsAndRunsOutOfThingsToTakeAway() {
        for (String scenario : List.of("TREE01", "TREE04", "TINY01", "SRCU-P")) {
            for (UnaryOperator<GuestSpec> reduction : Reductions.ofSize()) {
                GuestSpec spec = plan(scenario, 1).spec();
                for (int step = 0; step < 10; step++) {
                    spec = reduction.apply(spec);
                    SpecCheck.run(spec);
                }
                assertThat(reduction.apply(spec)).isEqualTo(spec);
            }
        }
    }

    @Test
    void shrinkingKeepsTheSignatureAndEndsTheTestSooner() throws InterruptedException {
        RunPlan busted = plan("BUSTED", 60);
        Search search = new Search(1);
        Attempt.Result find =
                search.run(number -> busted, 1, any -> true, AMPLE).find().orElseThrow();
        Shrinker.Result small = Shrinker.shrink(search, find, Duration.ofSeconds(1), AMPLE);
        assertThat(small.find().signature()).isEqualTo(find.signature());
        assertThat(small.find().plan().guestCpus()).isLessThan(busted.guestCpus());
        assertThat(small.find().plan().durationNanos()).isLessThan(busted.durationNanos());
    }
}

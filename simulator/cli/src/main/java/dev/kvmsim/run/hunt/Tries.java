package dev.kvmsim.run.hunt;

import dev.kvmsim.machine.Mutation;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.Seeds;
import dev.kvmsim.vary.Draws;
import dev.kvmsim.vary.Variations;
import java.util.List;
import java.util.Set;

/**
 * The fresh tries of a hunt: the scenarios in turn, each time with the next seed and that seed's variations.
 *
 * @param scenarios a plan for each
 * @param keep the parameters that no try varies
 */
public record Tries(List<RunPlan> scenarios, Set<String> keep) {
    /** The try with this number, from 0. It depends on the hunt's seed and on nothing that other tries did. */
    public RunPlan plan(int number) {
        int scenario = number % scenarios.size();
        long seed = seed(scenario, 1 + number / scenarios.size());
        return plan(scenario, seed, Draws.of(seed), List.of());
    }

    long seed(int scenario, int repeat) {
        RunPlan base = scenarios.get(scenario);
        return Seeds.ofRun(base.seed(), base.scenario(), repeat);
    }

    RunPlan plan(int scenario, long seed, Draws draws, List<String> sites) {
        RunPlan base = scenarios.get(scenario);
        return base.with(Variations.vary(base.spec().withSeed(seed), keep, draws, sites));
    }

    /** The same tries, with one barrier dropped. */
    Tries dropping(String barrier) {
        return new Tries(
                scenarios.stream()
                        .map(plan -> plan.with(plan.spec()
                                .with(new Mutation(plan.spec().mutation().bug(), Set.of(barrier)))))
                        .toList(),
                keep);
    }
}

package dev.kvmsim.run.hunt;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.boot.Reach;
import dev.kvmsim.machine.strategy.SeededRandom;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.vary.Draws;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The tries of one hunt. Half are fresh, and half vary a try from the {@link Corpus}. Each varied try is made from a
 * fixed set of earlier ones, so a seed gives the same tries however long each takes. Until that set has ended, a free
 * slot gets a fresh try.
 */
public final class Feedback implements Plans.Learning {
    /** So many fresh tries come first. Until then nearly everything that a try reaches is new. */
    private static final int LEAD = 4;

    private static final class Made {
        private final int scenario;
        private final RunPlan plan;
        private final Draws draws;
        private @Nullable List<Reach.Landmark> reached;

        Made(int scenario, RunPlan plan, Draws draws) {
            this.scenario = scenario;
            this.plan = plan;
            this.draws = draws;
        }
    }

    private final Tries tries;
    private final int lag;
    private final BiConsumer<RunPlan, Reach> listener;
    private final List<Corpus> corpora;
    private final Map<Integer, Made> running = new HashMap<>();
    private final Map<Integer, Made> fresh = new HashMap<>();
    private final Map<Integer, Made> varied = new HashMap<>();
    private int freshMade;
    private int freshAdded;
    private int variedMade;

    /** For a search with so many {@code slots}. {@code listener} hears what each try reached, one at a time. */
    public Feedback(Tries tries, int slots, BiConsumer<RunPlan, Reach> listener) {
        this.tries = tries;
        this.listener = listener;
        lag = slots + 1;
        corpora = Stream.generate(Corpus::new).limit(tries.scenarios().size()).toList();
    }

    @Override
    public synchronized RunPlan plan(int number) {
        Made made = canVary() ? nextVaried() : nextFresh();
        running.put(number, made);
        return made.plan;
    }

    @Override
    public synchronized void learn(int number, Reach reach) {
        Made made = requireNonNull(running.remove(number));
        made.reached = reach.landmarks();
        listener.accept(made.plan, reach);
    }

    /** How many tries were kept for being the first to reach something. */
    public synchronized int kept() {
        return corpora.stream().mapToInt(Corpus::size).sum();
    }

    private Made nextFresh() {
        RunPlan plan = tries.plan(freshMade);
        Made made =
                new Made(freshMade % corpora.size(), plan, Draws.of(plan.spec().seed()));
        fresh.put(freshMade++, made);
        return made;
    }

    /** The tries that the next varied one needs, and that the corpus has yet to hear of. */
    private List<@Nullable Made> needed() {
        List<@Nullable Made> needed = new ArrayList<>();
        for (int number = freshAdded; number < LEAD * corpora.size() + variedMade; number++) {
            needed.add(fresh.get(number));
        }
        if (variedMade >= lag) {
            needed.add(varied.get(variedMade - lag));
        }
        return needed;
    }

    private boolean canVary() {
        return needed().stream().allMatch(made -> made != null && made.reached != null);
    }

    private Made nextVaried() {
        for (Made ended : needed()) {
            corpora.get(requireNonNull(ended).scenario).add(ended.draws, requireNonNull(ended.reached));
        }
        for (; freshAdded < LEAD * corpora.size() + variedMade; freshAdded++) {
            fresh.remove(freshAdded);
        }
        varied.remove(variedMade - lag);
        int scenario = variedMade % corpora.size();
        long seed = tries.seed(scenario, -1 - variedMade / corpora.size());
        Optional<Corpus.Pick> pick = corpora.get(scenario).pick(new SeededRandom(seed));
        Draws draws = pick.map(parent -> parent.draws().changed(seed)).orElse(Draws.of(seed));
        List<String> sites = pick.map(Corpus.Pick::sites).orElse(List.of());
        Made made = new Made(scenario, tries.plan(scenario, seed, draws, sites), draws);
        varied.put(variedMade++, made);
        return made;
    }
}

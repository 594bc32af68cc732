package dev.kvmsim.run.hunt;

import dev.kvmsim.boot.Reach.Landmark;
import dev.kvmsim.machine.strategy.SeededRandom;
import dev.kvmsim.vary.Draws;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The tries of one scenario that were the first to reach some code, or some pair of racing accesses. */
final class Corpus {
    private static final int MOST_AIMED_AT = 4;

    /** A try to vary, and the sites of some rare landmarks that it reached. */
    record Pick(Draws draws, List<String> sites) {}

    private record Entry(Draws draws, List<Landmark> firsts) {}

    private final List<Entry> entries = new ArrayList<>();

    /** How many tries have reached each, or were aimed at it. */
    private final Map<Landmark, Integer> visits = new HashMap<>();

    void add(Draws draws, List<Landmark> reached) {
        List<Landmark> firsts = reached.stream()
                .distinct()
                .filter(landmark -> visits.merge(landmark, 1, Integer::sum) == 1)
                .toList();
        if (!firsts.isEmpty()) {
            entries.add(new Entry(draws, firsts));
        }
    }

    int size() {
        return entries.size();
    }

    /** The rarer its landmarks have stayed, the likelier a try is to be picked. */
    Optional<Pick> pick(SeededRandom random) {
        long[] weights = entries.stream().mapToLong(this::weight).toArray();
        long left = random.below(Arrays.stream(weights).sum());
        for (int i = 0; i < weights.length; i++) {
            left -= weights[i];
            if (left < 0) {
                return Optional.of(new Pick(entries.get(i).draws, aim(entries.get(i), random)));
            }
        }
        return Optional.empty();
    }

    /** It grows slowly with their number, as one new part of the test reaches hundreds at once. */
    private long weight(Entry entry) {
        double rarity = entry.firsts.stream()
                .mapToDouble(landmark -> 1.0 / (visitsOf(landmark) * (double) visitsOf(landmark)))
                .sum();
        return 1 + (long) (1_000 * Math.sqrt(rarity));
    }

    private List<String> aim(Entry entry, SeededRandom random) {
        record Lot(Landmark landmark, long draw) {}
        List<Landmark> chosen = entry.firsts.stream()
                .map(landmark -> new Lot(landmark, random.below(1_000L * visitsOf(landmark) * visitsOf(landmark))))
                .sorted(Comparator.comparingLong(Lot::draw))
                .limit(random.below(MOST_AIMED_AT + 1))
                .map(Lot::landmark)
                .toList();
        chosen.forEach(landmark -> visits.merge(landmark, 1, Integer::sum));
        return chosen.stream()
                .flatMap(landmark -> landmark.sites().stream())
                .distinct()
                .toList();
    }

    private int visitsOf(Landmark landmark) {
        return visits.getOrDefault(landmark, 1);
    }
}

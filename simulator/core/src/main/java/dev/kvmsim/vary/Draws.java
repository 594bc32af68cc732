package dev.kvmsim.vary;

import dev.kvmsim.machine.strategy.SeededRandom;
import java.util.List;
import java.util.stream.Stream;

/** The seeds of a try's settings. Each setting follows from one of them, so another try can keep most of the settings. */
public record Draws(List<Long> seeds) {
    private static final int SEEDS = 32;
    private static final int CHANGE_RARITY = 5;

    public static Draws of(long seed) {
        return new Draws(
                Stream.generate(new SeededRandom(~seed)::next).limit(SEEDS).toList());
    }

    /** The same, with a few drawn again. */
    public Draws changed(long seed) {
        SeededRandom random = new SeededRandom(~seed);
        return new Draws(seeds.stream()
                .map(old -> random.oneIn(CHANGE_RARITY) ? random.next() : old)
                .toList());
    }

    SeededRandom randomFor(String setting) {
        int hash = setting.hashCode();
        return new SeededRandom(new SeededRandom(seeds.get(Math.floorMod(hash, seeds.size())) + hash).next());
    }
}

package dev.kvmsim.boot;

import dev.kvmsim.machine.strategy.Dice;
import java.util.List;
import java.util.stream.Stream;

/** The seeds of a try's settings. Each setting follows from one of them, so another try can keep most of the settings. */
public record Draws(List<Long> seeds) {
    private static final int SEEDS = 32;
    private static final int CHANGE_RARITY = 5;

    public static Draws of(long seed) {
        return new Draws(Stream.generate(new Dice(~seed)::next).limit(SEEDS).toList());
    }

    /** The same, with a few drawn again. */
    public Draws changed(long seed) {
        Dice dice = new Dice(~seed);
        return new Draws(seeds.stream()
                .map(old -> dice.oneIn(CHANGE_RARITY) ? dice.next() : old)
                .toList());
    }

    Dice diceFor(String setting) {
        int hash = setting.hashCode();
        return new Dice(new Dice(seeds.get(Math.floorMod(hash, seeds.size())) + hash).next());
    }
}

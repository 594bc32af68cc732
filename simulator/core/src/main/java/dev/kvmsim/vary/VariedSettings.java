package dev.kvmsim.vary;

import dev.kvmsim.boot.Parameters;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.util.Set;
import java.util.function.Function;

/** The settings of one try, while they are being drawn. */
final class VariedSettings {
    private final Draws draws;
    private final Set<String> keep;
    private Settings settings;

    /** Parameters named in {@code keep} stay as they are. */
    VariedSettings(Settings settings, Draws draws, Set<String> keep) {
        this.settings = settings;
        this.draws = draws;
        this.keep = keep;
    }

    Settings settings() {
        return settings;
    }

    SeededRandom random(String name) {
        return draws.randomFor(name);
    }

    boolean keeps(Param<?> param) {
        return keep.contains(param.name());
    }

    void set(Param<?> param, Object value) {
        if (!keeps(param)) {
            settings = settings.with(param, String.valueOf(value));
        }
    }

    /** Sets a parameter in one try of {@code rarity}, if there is one of that name. */
    void sometimes(int rarity, String name, Function<SeededRandom, Object> value) {
        SeededRandom random = random(name);
        if (random.oneIn(rarity)) {
            Parameters.find(name).ifPresent(param -> set(param, value.apply(random)));
        }
    }

    void always(String name, Function<SeededRandom, Object> value) {
        sometimes(1, name, value);
    }

    /** Sets a parameter whose 0 switches a part of the test off, unless it is 0. */
    void pace(String name, Function<SeededRandom, Object> value) {
        Parameters.find(name)
                .filter(param -> settings.get(param) instanceof Number number && number.longValue() > 0)
                .ifPresent(param -> always(name, value));
    }

    /** As {@link #pace}, and switches the part off in one try of {@code offRarity}. */
    void part(String name, int offRarity, Function<SeededRandom, Object> value) {
        pace(name, random -> random.oneIn(offRarity) ? 0 : value.apply(random));
    }
}

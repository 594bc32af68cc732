package dev.kvmsim.vary;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.boot.GuestSpec;
import dev.kvmsim.boot.Strategies;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.boot.init.InitScript;
import dev.kvmsim.check.EnvironmentCheck;
import dev.kvmsim.check.ModelSettingsCheck;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamType;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.kernel.param.Spread;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.strategy.SeededRandom;
import dev.kvmsim.rcu.tree.TreeParams;
import dev.kvmsim.torture.TestbedParams;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The settings of one try of a hunt. A scenario paces itself for a real kernel, with hotplug once a second after half a
 * minute. A try is short, starts everything at once, and draws its shape, pace, strategy and environment. The injected
 * bug plays no part in any of this.
 */
public final class Variations {
    /**
     * A try is bounded by its work, so a cheap mix of settings runs for longer than a dear one. Short tries see more
     * mixes, and long ones have room for the tests of boosting and progress.
     */
    private static final Spread STEPS =
            new Spread.Among(List.of("500000", "500000", "1000000", "1000000", "2000000", "8000000"));

    private static final Spread STRATEGIES = new Spread.Among(List.of("mixed", "priority", "focus", "focus"));

    /** A try draws one in so many of the parameters that declare a spread: a few, or enough that some act together. */
    private static final List<Integer> SPREAD_RARITIES = List.of(2, 3, 5, 8);

    private final GuestSpec spec;
    private final VariedSettings varied;

    private Variations(GuestSpec spec, Set<String> keep, Draws draws) {
        this.spec = spec;
        varied = new VariedSettings(spec.settings(), draws, keep);
    }

    /** The try with these draws, whose disturbances are aimed at any {@code sites}. Parameters named in {@code keep} stay as they are. */
    public static GuestSpec vary(GuestSpec spec, Set<String> keep, Draws draws, List<String> sites) {
        Variations variations = new Variations(spec, keep, draws);
        VariedSettings varied = variations.varied;
        if (spec.init().equals(InitScript.NONE)) {
            // A script sets its own length, and may name any CPU.
            variations.length();
            ShapeVariations.vary(varied);
        }
        if (spec.suite() != Suite.RCUSCALE) {
            variations.strategy(sites);
            TortureVariations.vary(varied, spec.suite(), !spec.subject().bringsItsOwnTest());
            variations.declared();
        }
        return spec.with(varied.settings());
    }

    private void length() {
        Param<Long> duration = spec.suite().duration();
        varied.set(duration, "20s");
        if (!varied.keeps(duration)
                && spec.suite() != Suite.RCUSCALE
                && !spec.subject().bringsItsOwnTest()) {
            varied.always(TestbedParams.MOST_STEPS.name(), STEPS::draw);
        }
    }

    private void strategy(List<String> sites) {
        varied.always(Strategies.STRATEGY.name(), STRATEGIES::draw);
        varied.always(Strategies.DENSITY.name(), random -> 4 << random.below(5));
        if (spec.machine().memory() == MemoryModel.WEAK) {
            varied.sometimes(3, Strategies.SLOW_STORES.name(), random -> 1);
            varied.sometimes(3, Strategies.SLOW_PLACES.name(), random -> 4 << random.below(6));
        }
        List<String> named = sites.stream().filter(ParamType.Names::admits).toList();
        if (!named.isEmpty()) {
            varied.set(Strategies.AIM, String.join(",", named));
        }
    }

    private void declared() {
        if (spec.suite() == Suite.RCU && !varied.random("short grace periods").oneIn(4)) {
            // They fit into more of the windows that disturbances open.
            varied.always(TreeParams.FIRST_FQS.name(), random -> random.below(2) + "j");
            varied.always(TreeParams.NEXT_FQS.name(), random -> "1j");
        }
        int rarity = SPREAD_RARITIES.get(varied.random("rarity of spreads").below(SPREAD_RARITIES.size()));
        for (Param<?> param : spec.subject().variable()) {
            SeededRandom random = varied.random("spread of " + param.name());
            if (random.oneIn(rarity)) {
                String value = requireNonNull(param.spread()).draw(random);
                if (hasEffect(param, value)) {
                    varied.set(param, value);
                }
            }
        }
    }

    /** The models' rules on which flavour uses what hold for Linux too. Its own parameters need not parse here. */
    private boolean hasEffect(Param<?> param, String value) {
        Map<String, String> given = new TreeMap<>(varied.settings().given());
        given.keySet().removeIf(spec.subject()::parses);
        Settings settings = new Settings(given).with(param, value);
        return Stream.concat(
                        ModelSettingsCheck.run(spec.suite(), settings).stream(),
                        EnvironmentCheck.notes(spec.suite(), settings, spec.subject()).stream())
                .noneMatch(note -> note.startsWith(param.name() + " has no effect"));
    }
}

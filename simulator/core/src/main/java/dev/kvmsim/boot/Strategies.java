package dev.kvmsim.boot;

import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamType;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.strategy.Aim;
import dev.kvmsim.machine.strategy.Disturbances;
import dev.kvmsim.machine.strategy.Focus;
import dev.kvmsim.machine.strategy.Jitter;
import dev.kvmsim.machine.strategy.Priorities;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import dev.kvmsim.machine.strategy.SlowPlaces;
import dev.kvmsim.machine.strategy.SlowStores;
import dev.kvmsim.torture.TestbedParams;
import java.util.List;

/** Builds a run's choices from its seed and settings. It is not told what, if anything, is injected. */
public final class Strategies {
    /** In a mixed run, the CPUs are ranked for one epoch in this many. */
    private static final int PRIORITY_RARITY = 4;

    public static final Param<String> STRATEGY = Param.choice(
            "kvmsim.strategy",
            "mixed",
            List.of("random", "delay", "mixed", "priority", "focus"),
            "How the schedule is chosen: at random; also with disturbances; also ranking the CPUs, at times or always;"
                    + " or mixed, with a few places at a time disturbed at nearly every visit.");

    public static final Param<Integer> DENSITY = Param.count(
            "kvmsim.density",
            1,
            1,
            64,
            "Makes the machine profile's disturbances this many times as frequent, and above 4 shorter to match.");

    public static final Param<List<String>> AIM = new Param<>(
            "kvmsim.aim",
            new ParamType.Names(),
            "",
            "Lines of C such as tree.c:2310, or the models' cells, at which half of the accesses are disturbed.");

    public static final Param<Boolean> SLOW_STORES = Param.flag(
            "kvmsim.slow_stores",
            false,
            "Delay the stores of only one CPU at a time, which lets them be missed for far longer.");

    public static final Param<Integer> SLOW_PLACES = Param.count(
            "kvmsim.slow_places",
            0,
            0,
            4_096,
            "Delay the stores of only one place in the code in this many, which lets them be missed for far longer; 0 for all.");

    private Strategies() {}

    static Choices build(Suite suite, Settings settings, MachineProfile profile, long seed) {
        // rcuscale measures, and disturbances would be most of what it measured.
        String strategy = suite == Suite.RCUSCALE && !settings.isGiven(STRATEGY) ? "random" : settings.get(STRATEGY);
        SeededRandom random = new SeededRandom(seed);
        Choices choices = new RandomChoices(random, profile);
        if (!strategy.equals("random")) {
            choices = new Disturbances(
                    choices, random, profile, KernelParams.presentCpus(settings), settings.get(DENSITY));
        }
        if (!strategy.equals("random") && !strategy.equals("delay")) {
            int rarity = strategy.equals("priority") ? 1 : PRIORITY_RARITY;
            choices = new Priorities(choices, random, KernelParams.possibleCpus(settings), rarity);
        }
        if (strategy.equals("focus") && profile.freezesPerSecond() > 0) {
            choices = new Focus(choices, random, profile);
        }
        if (!settings.get(AIM).isEmpty() && profile.freezesPerSecond() > 0) {
            choices = new Aim(choices, random, profile, settings.get(AIM));
        }
        if (settings.get(SLOW_STORES)) {
            choices = new SlowStores(choices, random);
        }
        if (settings.get(SLOW_PLACES) > 0) {
            choices = new SlowPlaces(choices, random, settings.get(SLOW_PLACES));
        }
        return withJitter(choices, random, settings);
    }

    private static Choices withJitter(Choices choices, SeededRandom random, Settings settings) {
        int cpus = KernelParams.presentCpus(settings);
        int threads = settings.get(TestbedParams.JITTER_THREADS);
        long sleepNanos = settings.get(TestbedParams.JITTER_SLEEP);
        long spinNanos = settings.get(TestbedParams.JITTER_SPIN);
        return threads == 0
                ? choices
                : new Jitter(choices, random, cpus, threads < 0 ? cpus : threads, sleepNanos, spinNanos);
    }
}

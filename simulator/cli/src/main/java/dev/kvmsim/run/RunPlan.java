package dev.kvmsim.run;

import dev.kvmsim.boot.GuestSpec;
import dev.kvmsim.boot.Plugin;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.boot.init.InitScript;
import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.InjectedBug;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.plugin.PluginFile;
import dev.kvmsim.plugin.UserPlugin;
import dev.kvmsim.run.results.Replay;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.MachineProfiles;
import dev.kvmsim.scenario.Spelling;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One run that is yet to be made.
 *
 * @param repeat which run of its scenario this is, from 1
 * @param seed the batch's seed; the guest's own is in {@code spec}
 * @param machine the profile's name or file, as it was given
 * @param linux the image that is the subject of {@code spec}; null for the models
 */
public record RunPlan(
        String scenario,
        int repeat,
        long seed,
        String machine,
        GuestSpec spec,
        @Nullable LoadedImage linux) {
    /** The plan that a stored result came from, but for any image. {@code origin} names that result in messages. */
    public static RunPlan of(RunResult result, String origin) {
        Replay replay = result.replay();
        Long seed = result.seed();
        if (replay == null || seed == null) {
            throw new BadInput(origin, "is not of a kvm-sim run, so it cannot be run again");
        }
        return of(result.scenario(), seed, replay, origin);
    }

    /** The same, from a result's parts. */
    public static RunPlan of(String scenario, long seed, Replay replay, String origin) {
        String inject = replay.inject();
        PluginFile plugin = replay.plugin();
        GuestSpec spec = new GuestSpec(
                Spelling.choose(origin, "suite", replay.torture(), List.of(Suite.values()), Suite::id),
                new Settings(replay.settings()),
                MachineProfiles.fromValues(replay.machineProfile(), origin),
                replay.runSeed(),
                new Mutation(
                        inject == null ? null : Spelling.choose(origin, "bug", inject, List.of(Bug.values()), Bug::id),
                        Set.copyOf(replay.droppedBarriers())),
                plugin == null ? Plugin.NONE : new UserPlugin(plugin, plugin.name()),
                Objects.requireNonNullElse(replay.init(), InitScript.NONE));
        return new RunPlan(scenario, replay.repeat(), seed, replay.machine(), spec, null);
    }

    /** The same guest, as that repeat in a batch with that seed. */
    public RunPlan seeded(int newRepeat, long newSeed) {
        return new RunPlan(
                scenario, newRepeat, newSeed, machine, spec.withSeed(Seeds.ofRun(newSeed, scenario, newRepeat)), linux);
    }

    public RunPlan with(GuestSpec other) {
        return new RunPlan(scenario, repeat, seed, machine, other, linux);
    }

    /** The same run, on Linux's C. */
    public RunPlan on(LoadedImage image) {
        return new RunPlan(scenario, repeat, seed, machine, spec.with(image.subject()), image);
    }

    /** The name of its directory: {@code TREE01}, then {@code TREE01.2}. */
    public String name() {
        return repeat == 1 ? scenario : scenario + "." + repeat;
    }

    public int guestCpus() {
        return KernelParams.presentCpus(spec.settings());
    }

    /** The simulated time at which the guest shuts down, or 0 if it never does. */
    public long durationNanos() {
        return spec.settings().get(spec.suite().duration());
    }

    public Replay toReplay() {
        InjectedBug bug = spec.mutation().bug();
        return new Replay(
                spec.suite().id(),
                repeat,
                spec.seed(),
                machine,
                MachineProfiles.toValues(spec.machine()),
                spec.settings().given(),
                bug == null ? null : bug.id(),
                spec.mutation().droppedBarriers().stream().sorted().toList(),
                spec.plugin() instanceof UserPlugin plugin ? plugin.file() : null,
                spec.init().equals(InitScript.NONE) ? null : spec.init(),
                linux == null ? null : linux.workarounds());
    }
}

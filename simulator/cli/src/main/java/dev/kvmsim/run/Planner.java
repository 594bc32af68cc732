package dev.kvmsim.run;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.boot.GuestSpec;
import dev.kvmsim.boot.init.InitScript;
import dev.kvmsim.check.SpecCheck;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.linux.build.KernelConfig;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.MachineProfiles;
import dev.kvmsim.scenario.Notes;
import dev.kvmsim.scenario.Overrides;
import dev.kvmsim.scenario.Resolver;
import dev.kvmsim.scenario.ScenarioTree;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Turns scenario names into runs, and refuses any that could not boot before one of them starts. */
public final class Planner {
    private final ScenarioTree tree;
    private final Overrides overrides;
    private final String machine;
    private final MachineProfile profile;
    private final Mutation mutation;
    private final Notes notes = new Notes();
    private final Resolver resolver;
    private final @Nullable LinuxTarget linux;
    private final Map<String, RunPlan> checked = new HashMap<>();
    private final Map<String, KernelConfig> linuxConfigs = new HashMap<>();

    /** For the models. {@code machine} is the name of a bundled profile, or a file. */
    public Planner(ScenarioTree tree, Overrides overrides, String machine, Mutation mutation) {
        this(tree, overrides, machine, mutation, null);
    }

    public Planner(
            ScenarioTree tree, Overrides overrides, String machine, Mutation mutation, @Nullable LinuxTarget linux) {
        this.tree = tree;
        this.overrides = overrides;
        this.machine = machine;
        this.mutation = mutation;
        this.linux = linux;
        profile = MachineProfiles.load(machine);
        resolver = new Resolver(tree, overrides, notes, linux == null ? null : linux.source());
    }

    /** A run for each name, in order. Those of one name are its repeats. */
    public List<RunPlan> plan(List<String> scenarios, long seed) {
        prepare(scenarios);
        return repeats(scenarios, seed, checked);
    }

    public RunPlan plan(String scenario, int repeat, long seed) {
        prepare(List.of(scenario));
        return requireNonNull(checked.get(scenario)).seeded(repeat, seed);
    }

    /** As {@link #plan}, for runs that are only to be listed: no image is built, and so none is checked. */
    public List<RunPlan> outline(List<String> scenarios, long seed) {
        return linux == null
                ? plan(scenarios, seed)
                : repeats(
                        scenarios,
                        seed,
                        resolveAll(resolver.configureLinux(scenarios).keySet()));
    }

    /** The .config of a scenario that was planned on Linux's C. */
    public String linuxConfig(String scenario) {
        return requireNonNull(linuxConfigs.get(scenario)).text();
    }

    /** What there is to say of the scenarios planned so far. */
    public Notes notes() {
        return notes;
    }

    private void prepare(List<String> scenarios) {
        List<String> fresh = scenarios.stream()
                .distinct()
                .filter(scenario -> !checked.containsKey(scenario))
                .toList();
        if (linux == null) {
            fresh.forEach(scenario -> check(resolve(scenario)));
        } else if (!fresh.isEmpty()) {
            // Every scenario is read first, so that a mistake in one does not wait for a build.
            Map<String, KernelConfig> configs = resolver.configureLinux(fresh);
            Map<String, RunPlan> resolved = resolveAll(configs.keySet());
            linuxConfigs.putAll(configs);
            Map<String, LoadedImage> images = linux.build(configs);
            resolved.forEach((scenario, plan) -> check(plan.on(requireNonNull(images.get(scenario)))));
        }
    }

    private Map<String, RunPlan> resolveAll(Collection<String> scenarios) {
        Map<String, RunPlan> resolved = new LinkedHashMap<>();
        scenarios.forEach(scenario -> resolved.put(scenario, resolve(scenario)));
        return resolved;
    }

    /** A plan that has yet to be given its repeat and its seeds. */
    private RunPlan resolve(String scenario) {
        Settings settings = resolver.resolve(scenario);
        InitScript init = resolver.script(scenario, settings);
        GuestSpec spec = new GuestSpec(tree.suite(), settings, profile, 0, mutation)
                .with(overrides.plugin())
                .with(init);
        return new RunPlan(scenario, 1, 0, machine, spec, null);
    }

    private void check(RunPlan plan) {
        try {
            SpecCheck.run(plan.spec()).forEach(remark -> notes.remark(plan.scenario(), remark));
        } catch (BadSetting e) {
            throw new BadInput(plan.scenario(), String.valueOf(e.getMessage()));
        }
        checked.put(plan.scenario(), plan);
    }

    private static List<RunPlan> repeats(List<String> scenarios, long seed, Map<String, RunPlan> resolved) {
        Map<String, Integer> repeats = new HashMap<>();
        List<RunPlan> plans = new ArrayList<>();
        for (String scenario : scenarios) {
            plans.add(requireNonNull(resolved.get(scenario)).seeded(repeats.merge(scenario, 1, Integer::sum), seed));
        }
        return plans;
    }
}

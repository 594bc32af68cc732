package dev.kvmsim.run.hunt;

import dev.kvmsim.boot.GuestSpec;
import dev.kvmsim.boot.Parameters;
import dev.kvmsim.kernel.EnvironmentParams;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.scenario.MachineProfiles;
import dev.kvmsim.torture.TestbedParams;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/** The ways to make a guest smaller. Each returns an equal spec if it has nothing left to take away. */
final class Reductions {
    /** The parts of a test that run beside its readers and writers. Zero switches each off. */
    private static final List<String> SIDE_THREADS = List.of(
            "n_barrier_cbs",
            "read_exit_burst",
            "fwd_progress",
            "test_boost",
            "nocbs_nthreads",
            "fqs_duration",
            "stall_cpu",
            "call_rcu_chains",
            "shuffle_interval",
            "stutter");

    private static final List<String> WORKERS = List.of("nreaders", "nwriters_stress", "nreaders_stress");

    private Reductions() {}

    /** The boldest first, as one success there saves several searches. */
    static List<UnaryOperator<GuestSpec>> ofSize() {
        return List.of(
                Reductions::inPlainEnvironment,
                spec -> withoutHotplug(withoutSideThreads(withThreads(withCpus(spec, 2), 2))),
                spec -> withThreads(withCpus(spec, 2), 2),
                spec -> withThreads(withCpus(spec, Math.max(2, cpus(spec) / 2)), Math.max(2, cpus(spec) / 2)),
                Reductions::withoutSideThreads,
                Reductions::withoutHotplug,
                spec -> withThreads(spec, 1),
                spec -> withFreezes(withoutJitter(spec), 0),
                spec -> withFreezes(withoutJitter(spec), spec.machine().freezesPerSecond() / 4));
    }

    static GuestSpec lasting(GuestSpec spec, long nanos) {
        long millis = Math.max(1, Math.ceilDiv(nanos, Nanos.MILLISECOND));
        return lower(spec, spec.suite().module() + ".shutdown_secs", millis * Nanos.MILLISECOND, millis + "ms");
    }

    /** What differs, as in {@code nr_cpus=2}. */
    static List<String> changes(GuestSpec from, GuestSpec to) {
        List<String> changes = new ArrayList<>();
        to.settings().given().forEach((name, value) -> {
            if (!value.equals(from.settings().given().get(name))) {
                changes.add(name + "=" + value);
            }
        });
        EnvironmentParams.all().stream()
                .filter(param ->
                        from.settings().isGiven(param) && !to.settings().isGiven(param))
                .forEach(param -> changes.add(param.name() + "=" + param.defaultText()));
        if (!from.machine().equals(to.machine())) {
            changes.add("freezesPerSecond=" + to.machine().freezesPerSecond());
        }
        return changes;
    }

    private static int cpus(GuestSpec spec) {
        return KernelParams.possibleCpus(spec.settings());
    }

    private static GuestSpec withCpus(GuestSpec spec, int cpus) {
        return cpus < cpus(spec) ? lower(spec, KernelParams.NR_CPUS.name(), cpus) : spec;
    }

    private static GuestSpec withThreads(GuestSpec spec, int each) {
        GuestSpec fewer = lower(spec, spec.suite().module() + ".nfakewriters", each - 1);
        for (String name : WORKERS) {
            fewer = lower(fewer, spec.suite().module() + "." + name, each);
        }
        return fewer;
    }

    private static GuestSpec withoutSideThreads(GuestSpec spec) {
        GuestSpec fewer = spec;
        for (String name : SIDE_THREADS) {
            fewer = lower(fewer, spec.suite().module() + "." + name, 0);
        }
        return fewer;
    }

    private static GuestSpec inPlainEnvironment(GuestSpec spec) {
        Map<String, String> given = new LinkedHashMap<>(spec.settings().given());
        EnvironmentParams.all().forEach(param -> given.remove(param.name()));
        return spec.with(new Settings(given));
    }

    private static GuestSpec withoutHotplug(GuestSpec spec) {
        return lower(spec, spec.suite().module() + ".onoff_interval", 0);
    }

    private static GuestSpec withoutJitter(GuestSpec spec) {
        return lower(spec, TestbedParams.JITTER_THREADS.name(), 0);
    }

    private static GuestSpec withFreezes(GuestSpec spec, long perSecond) {
        Map<String, Object> values = new LinkedHashMap<>(MachineProfiles.toValues(spec.machine()));
        values.put("freezesPerSecond", perSecond);
        return spec.with(MachineProfiles.fromValues(values, "a shrunk profile"));
    }

    private static GuestSpec lower(GuestSpec spec, String name, long limit) {
        return lower(spec, name, limit, String.valueOf(limit));
    }

    /** A negative value stands for a number that follows from the CPUs, and so counts as large. */
    private static GuestSpec lower(GuestSpec spec, String name, long limit, String text) {
        return Parameters.find(name)
                .filter(param -> spec.settings().get(param) instanceof Number number
                        && (number.longValue() > limit || number.longValue() < 0))
                .map(param -> spec.with(spec.settings().with(param, text)))
                .orElse(spec);
    }
}

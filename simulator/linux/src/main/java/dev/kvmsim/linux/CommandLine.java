package dev.kvmsim.linux;

import dev.kvmsim.boot.Parameters;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.kernel.Crash;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.memory.MemoryParams;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamType;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.linux.stage.Boot;
import dev.kvmsim.machine.Nanos;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Which of a guest's boot parameters are the C's, and how they are written for it.
 *
 * @param linuxDrives whether the image has the tree's own torture module, which then takes the test's parameters
 */
record CommandLine(boolean linuxDrives) {
    /** Those of the C that the stage or the testbed also reads. */
    private static final Pattern SHARED =
            Pattern.compile("nohz_full|rcupdate\\.rcu_cpu_stall_timeout|(rcu|lock)torture\\.shutdown_secs");

    /** The times that Linux counts in jiffies, although their declarations have the seconds of its documents. */
    private static final Pattern IN_JIFFIES =
            Pattern.compile("rcutorture\\.onoff_interval|locktorture\\.(stutter|shuffle_interval)");

    private boolean isStages(String name) {
        boolean ofTest = Stream.of(Suite.values()).anyMatch(suite -> name.startsWith(suite.module() + "."));
        return name.startsWith("CONFIG_")
                || name.startsWith("kvmsim.")
                || (ofTest
                        && (!linuxDrives
                                || name.equals(Suite.RCUSCALE.duration().name())))
                || Stream.concat(KernelParams.all().stream(), MemoryParams.all().stream())
                        .anyMatch(param -> param.name().equals(name));
    }

    boolean isOnlyLinuxs(String name) {
        return !isStages(name) && !SHARED.matcher(name).matches();
    }

    /** By name. */
    private Map<String, String> byName(Settings settings) {
        Map<String, String> arguments = new TreeMap<>();
        settings.given().forEach((name, value) -> {
            if (name.equals(KernelParams.NOHZ_FULL.name())) {
                String cpus = ticklessCpus(settings);
                if (!cpus.isEmpty()) {
                    arguments.put(name, name + "=" + cpus);
                }
            } else if (!isStages(name)) {
                arguments.put(name, value.isEmpty() ? name : name + "=" + withoutUnit(name, value));
            }
        });
        return arguments;
    }

    /** Just those that the guest has, as the stage takes them. A hunt may have fewer, and the C would drop the list. */
    private static String ticklessCpus(Settings settings) {
        int count = settings.get(KernelParams.NO_HZ_FULL) ? KernelParams.possibleCpus(settings) : 0;
        return IntStream.range(1, count)
                .filter(cpu -> settings.get(KernelParams.NOHZ_FULL).contains(cpu, count))
                .mapToObj(String::valueOf)
                .collect(Collectors.joining(","));
    }

    List<String> arguments(Settings settings) {
        return List.copyOf(byName(settings).values());
    }

    /** A time may be given with a unit, as for the models. The C takes a whole number of its own unit, so it is rounded up. */
    private static String withoutUnit(String name, String value) {
        if (value.matches("[0-9]+[a-z]+")
                && Parameters.find(name).map(Param::type).orElse(null) instanceof ParamType.Time time) {
            long unitNanos = IN_JIFFIES.matcher(name).matches()
                    ? Nanos.JIFFY
                    : time.unit().nanos();
            try {
                return String.valueOf(Math.ceilDiv(time.parse(value), unitNanos));
            } catch (BadSetting e) {
                return value; // The C refuses it in its turn.
            }
        }
        return value;
    }

    /** Tries each parameter on a C that will never boot. Throws {@link BadSetting}, or returns notes. */
    List<String> check(Boot boot, Settings settings) {
        List<String> notes = new ArrayList<>();
        byName(settings).forEach((name, argument) -> {
            Boot.Outcome outcome = apply(boot, argument);
            if (outcome == Boot.Outcome.INVALID) {
                throw new BadSetting(argument + ": this kernel does not take that value");
            }
            // One that kvm-sim declares is no slip: it is of another configuration, release or driver.
            if (outcome == Boot.Outcome.UNKNOWN && Parameters.find(name).isEmpty()) {
                throw new BadSetting(name + ": this kernel has no such parameter");
            }
            if (outcome != Boot.Outcome.SET) {
                notes.add(name + " has no effect, as the C that is built has no such parameter");
            }
        });
        return notes;
    }

    /** Whether the stage, or a C that will never boot, has a parameter of that name. */
    boolean takes(Boot boot, String name) {
        return isStages(name) || apply(boot, name + "=1") == Boot.Outcome.SET;
    }

    private static Boot.Outcome apply(Boot boot, String argument) {
        try {
            return boot.apply(argument);
        } catch (Crash e) {
            return Boot.Outcome.SET; // The run will crash in the same way, and say where.
        }
    }
}

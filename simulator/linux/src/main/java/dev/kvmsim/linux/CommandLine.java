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
import dev.kvmsim.rcu.RcuParams;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Which of a guest's boot parameters are the C's, and how they are written for it. */
final class CommandLine {
    /** Those that the stage or the torture test also reads. */
    private static final Set<String> SHARED = Set.of(KernelParams.NOHZ_FULL.name(), RcuParams.STALL_TIMEOUT.name());

    private CommandLine() {}

    private static boolean isStages(String name) {
        return name.startsWith("CONFIG_")
                || name.startsWith("kvmsim.")
                || Stream.of(Suite.values()).anyMatch(suite -> name.startsWith(suite.module() + "."))
                || Stream.concat(KernelParams.all().stream(), MemoryParams.all().stream())
                        .anyMatch(param -> param.name().equals(name));
    }

    static boolean isOnlyLinuxs(String name) {
        return !isStages(name) && !SHARED.contains(name);
    }

    /** By name. */
    private static Map<String, String> arguments(Settings settings) {
        Map<String, String> arguments = new TreeMap<>();
        settings.given().forEach((name, value) -> {
            boolean tickless = name.equals(KernelParams.NOHZ_FULL.name());
            if (tickless ? settings.get(KernelParams.NO_HZ_FULL) : !isStages(name)) {
                arguments.put(name, value.isEmpty() ? name : name + "=" + withoutUnit(name, value));
            }
        });
        return arguments;
    }

    static List<String> of(Settings settings) {
        return List.copyOf(arguments(settings).values());
    }

    /** A time may be given with a unit, as for the models. The C takes a bare number in a unit of its own. */
    private static String withoutUnit(String name, String value) {
        if (value.matches("[0-9]+[a-z]+")
                && Parameters.find(name).map(Param::type).orElse(null) instanceof ParamType.Time time) {
            try {
                return time.format(time.parse(value));
            } catch (BadSetting e) {
                return value; // The C refuses it in its turn.
            }
        }
        return value;
    }

    /** Tries each parameter on a C that will never boot. Throws {@link BadSetting}, or returns notes. */
    static List<String> check(Boot boot, Settings settings) {
        List<String> notes = new ArrayList<>();
        arguments(settings).forEach((name, argument) -> {
            Boot.Outcome outcome = apply(boot, argument);
            if (outcome == Boot.Outcome.INVALID) {
                throw new BadSetting(argument + ": this kernel does not take that value");
            }
            // One that the models have is Linux's too, in another configuration or release.
            if (outcome == Boot.Outcome.UNKNOWN && Parameters.find(name).isEmpty()) {
                throw new BadSetting(name + ": this kernel has no such parameter");
            }
            if (outcome != Boot.Outcome.SET) {
                notes.add(name + " has no effect, as the C that is built has no such parameter");
            }
        });
        return notes;
    }

    private static Boot.Outcome apply(Boot boot, String argument) {
        try {
            return boot.apply(argument);
        } catch (Crash e) {
            return Boot.Outcome.SET; // The run will crash in the same way, and say where.
        }
    }
}

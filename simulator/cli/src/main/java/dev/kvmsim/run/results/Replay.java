package dev.kvmsim.run.results;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.boot.init.InitScript;
import dev.kvmsim.plugin.PluginFile;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * All that it takes to boot a run's guest again, without its scenario files or its machine profile.
 *
 * @param torture the suite
 * @param repeat which run of its scenario this was, from 1
 * @param runSeed the guest's own seed, which follows from the batch's seed, the scenario and the repeat
 * @param machine the profile's name or file, as it was given
 * @param settings the resolved Kconfig options and boot parameters
 * @param inject the id of the injected bug
 * @param plugin the user's own code, which is not to be run unless it is trusted
 * @param init the guest's script
 * @param workarounds null unless the run was of a Linux tree's own C
 */
public record Replay(
        String torture,
        int repeat,
        long runSeed,
        String machine,
        Map<String, Object> machineProfile,
        Map<String, String> settings,
        @Nullable String inject,
        List<String> droppedBarriers,
        @Nullable PluginFile plugin,
        @Nullable InitScript init,
        @Nullable List<Workaround> workarounds) {
    /** What was done about a known finding in Linux, as configs/linux-findings.txt gave it at the time. */
    public record Workaround(String function, String remedy, String reason) {
        public Workaround {
            requireNonNull(function, "there is no function");
            requireNonNull(remedy, "there is no remedy");
            requireNonNull(reason, "there is no reason");
        }
    }

    public Replay {
        requireNonNull(torture, "there is no suite");
        requireNonNull(machineProfile, "there is no machine profile");
        requireNonNull(settings, "there are no settings");
        droppedBarriers = droppedBarriers == null ? List.of() : List.copyOf(droppedBarriers);
        workarounds = workarounds == null ? null : List.copyOf(workarounds);
    }
}

package dev.kvmsim.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.boot.Suite;
import dev.kvmsim.linux.build.KernelConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LinuxSettingsTest {
    @Test
    void aGuestGetsEveryBootArgumentAndTheRealValuesOfTheOptionsThatItDeclares(@TempDir Path directory)
            throws IOException {
        Files.writeString(directory.resolve("ONE"), "CONFIG_NR_CPUS=9\nCONFIG_LOCALVERSION=\"a b\"\n");
        Files.writeString(
                directory.resolve("ONE.boot"), "rcutree.blimit=many rcu_nocb_poll rcutorture.onoff_interval=200\n");
        Map<String, String> values = Map.of(
                "CONFIG_SMP", "y", "CONFIG_NR_CPUS", "4", "CONFIG_RCU_FANOUT", "999", "CONFIG_LOCALVERSION", "\"a b\"");
        KernelConfig config = new KernelConfig("", values, values.keySet(), Set.of(), Map.of());
        LinuxSource linux = new LinuxSource(
                directory,
                asked -> {
                    assertThat(asked)
                            .isEqualTo(Map.of("ONE", List.of("CONFIG_NR_CPUS=9", "CONFIG_LOCALVERSION=\"a b\"")));
                    return Map.of("ONE", config);
                },
                false);
        Notes notes = new Notes();
        Overrides overrides = Overrides.lasting(60).byDefaultFor(new KernelVersion(6, 12));
        assertThat(new Resolver(ScenarioTree.at(directory, Suite.RCU), overrides, notes, linux)
                        .resolve("ONE")
                        .given())
                .containsAllEntriesOf(Map.of(
                        "CONFIG_NR_CPUS", "4",
                        "CONFIG_HOTPLUG_CPU", "n",
                        "rcutree.blimit", "many",
                        "rcu_nocb_poll", "",
                        "rcutorture.onoff_interval", "200j",
                        "rcutorture.nreaders", "3",
                        "rcutorture.n_barrier_cbs", "4"))
                .doesNotContainKeys("CONFIG_RCU_FANOUT", "CONFIG_RCU_FANOUT_LEAF", "CONFIG_LOCALVERSION");
        assertThat(notes.lines()).containsExactly("CONFIG_NR_CPUS=9 becomes 4 in the tree's Kconfig (ONE)");
    }
}

package dev.kvmsim.boot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.check.SpecCheck;
import dev.kvmsim.kernel.EnvironmentParams;
import dev.kvmsim.kernel.TestKernel;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.rcu.RcuParams;
import dev.kvmsim.rcu.kfree.KfreeParams;
import dev.kvmsim.rcu.srcu.SrcuParams;
import dev.kvmsim.rcu.tasks.TasksParams;
import dev.kvmsim.rcu.tree.TreeParams;
import dev.kvmsim.vary.Draws;
import dev.kvmsim.vary.Variations;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class VariationsTest {
    private static GuestSpec spec(String settings, long seed) {
        return new GuestSpec(
                Suite.RCU, TestKernel.settings(settings), MachineProfile.standard(MemoryModel.SC), seed, Mutation.NONE);
    }

    private static GuestSpec vary(GuestSpec spec, Set<String> keep) {
        return Variations.vary(spec, keep, Draws.of(spec.seed()), List.of());
    }

    private static List<GuestSpec> tries(String settings) {
        return LongStream.range(0, 100)
                .mapToObj(seed -> vary(spec(settings, seed), Set.of()))
                .toList();
    }

    private static List<String> valuesOf(String name, List<GuestSpec> tries) {
        return tries.stream()
                .flatMap(spec -> Stream.ofNullable(spec.settings().given().get(name)))
                .distinct()
                .toList();
    }

    @Test
    void aHuntsVariationsKeepWhatTheUserGaveAndWhatTheScenarioSwitchedOff() {
        Settings given = TestKernel.settings("rcutorture.nreaders=3 rcutorture.onoff_interval=0 rcutorture.stutter=5");
        List<Map<String, String>> tries = LongStream.range(0, 30)
                .mapToObj(seed ->
                        new GuestSpec(Suite.RCU, given, MachineProfile.standard(MemoryModel.SC), seed, Mutation.NONE))
                .map(spec ->
                        vary(spec, Set.of("rcutorture.nreaders")).settings().given())
                .toList();
        assertThat(tries)
                .allMatch(it -> it.get("rcutorture.nreaders").equals("3")
                        && it.get("rcutorture.onoff_interval").equals("0"));
        assertThat(tries.stream().map(it -> it.get("rcutorture.stutter")).distinct())
                .contains("0")
                .hasSizeGreaterThan(5);
    }

    @Test
    void everyBootParameterOfAnAlgorithmOrTheEnvironmentHasASpreadUnlessItOnlyReportsOrIsPartOfTheShape() {
        assertThat(Stream.of(
                                TreeParams.all(),
                                SrcuParams.all(),
                                TasksParams.all(),
                                RcuParams.all(),
                                KfreeParams.all(),
                                EnvironmentParams.all())
                        .flatMap(List::stream)
                        .filter(param -> !param.isKconfig() && param.spread() == null)
                        .map(Param::name))
                .filteredOn(name -> !name.contains("_stall_"))
                .containsExactlyInAnyOrder("rcu_nocbs", "rcutree.rcu_fanout_leaf");
    }

    @Test
    void triesBootAndDrawOnlyWhatTheirFlavourUses() {
        List<GuestSpec> srcu = tries("rcutorture.torture_type=srcu");

        srcu.forEach(SpecCheck::run);
        assertThat(valuesOf("srcutree.exp_holdoff", srcu)).hasSizeGreaterThan(5);
        assertThat(valuesOf("kvmsim.late_timers", srcu)).hasSizeGreaterThan(5);
        assertThat(valuesOf("rcupdate.rcu_task_lazy_lim", srcu)).isEmpty();
        assertThat(valuesOf("kvmsim.failed_allocations", srcu)).isEmpty();
    }

    @Test
    void aLeafIsNeverSoNarrowThatTheNodesWouldOverflowLinuxsArray() {
        List<GuestSpec> tries = tries("CONFIG_NR_CPUS=12 CONFIG_RCU_FANOUT_LEAF=4").stream()
                .filter(spec -> spec.settings().isGiven(TreeParams.FANOUT_LEAF))
                .toList();

        assertThat(valuesOf(TreeParams.FANOUT_LEAF.name(), tries)).contains("2", "4");
        assertThat(tries)
                .allMatch(spec -> Integer.parseInt(spec.settings().given().getOrDefault("nr_cpus", "12"))
                        <= 3 * spec.settings().get(TreeParams.FANOUT_LEAF));
    }

    @Test
    void changedDrawsKeepMostSettingsAndAimWhereTheyAreTold() {
        Map<String, String> parent = Variations.vary(spec("", 1), Set.of(), Draws.of(1), List.of())
                .settings()
                .given();
        Map<String, String> child = Variations.vary(
                        spec("", 2), Set.of(), Draws.of(1).changed(2), List.of("tree.c:7", "a mark"))
                .settings()
                .given();

        long same =
                parent.entrySet().stream().filter(child.entrySet()::contains).count();
        assertThat(same).isBetween(parent.size() / 2L, parent.size() - 1L);
        assertThat(child).containsEntry("kvmsim.aim", "tree.c:7");
    }
}

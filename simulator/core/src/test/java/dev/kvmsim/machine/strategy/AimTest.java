package dev.kvmsim.machine.strategy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Site;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class AimTest {
    private static long disturbed(String site) {
        MachineProfile profile = MachineProfile.standard(MemoryModel.SC);
        SeededRandom random = new SeededRandom(1);
        Choices aim = new Aim(new RandomChoices(random, profile), random, profile, List.of("tree.c:7"));
        return LongStream.range(0, 100)
                .filter(second ->
                        aim.visit(2, Site.hashOf(site), second * Nanos.SECOND).kind() != Disturbance.Kind.NONE)
                .count();
    }

    @Test
    void aboutHalfOfTheVisitsToANamedSiteAreDisturbedAndNoOthers() {
        assertThat(disturbed("tree.c:7")).isBetween(35L, 65L);
        assertThat(disturbed("tree.c:8")).isZero();
    }
}

package dev.kvmsim.machine.strategy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Nanos;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DisturbancesTest {
    /** Visits 1,000 places once a millisecond for ten seconds, and place 0 a hundred times as often. */
    private static int[] disturbancesByPlace(int density) {
        MachineProfile profile = MachineProfile.standard(MemoryModel.SC);
        SeededRandom random = new SeededRandom(1);
        Choices choices = new Disturbances(new RandomChoices(random, profile), random, profile, 256, density);
        int[] counts = new int[2_000];
        int[] passOver = new int[counts.length];
        for (long now = 0; now < 10 * Nanos.SECOND; now += Nanos.MILLISECOND) {
            for (int visit = -100; visit < 1_000; visit++) {
                int place = 2 * Math.max(visit, 0);
                if (--passOver[place] < 0) {
                    Disturbance disturbance = choices.visit(place, place, now);
                    passOver[place] = disturbance.passOver();
                    counts[place] += disturbance.kind() == Disturbance.Kind.NONE ? 0 : 1;
                }
            }
        }
        return counts;
    }

    @Test
    void densityMultipliesTheDisturbances() {
        assertThat(IntStream.of(disturbancesByPlace(16)).sum())
                .isGreaterThan(8 * IntStream.of(disturbancesByPlace(1)).sum());
    }

    @Test
    void aPlaceThatRunsAHundredTimesAsOftenGetsNoMoreOfThem() {
        int[] counts = disturbancesByPlace(16);
        assertThat(counts[0])
                .isPositive()
                .isLessThanOrEqualTo(IntStream.of(counts).sum() / 1_000);
    }
}

package dev.kvmsim.machine.strategy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Site;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SlowPlacesTest {
    private final MachineProfile profile = MachineProfile.standard(MemoryModel.WEAK);
    private final SeededRandom random = new SeededRandom(1);
    private final Choices plain = new RandomChoices(random, profile);

    private static List<Integer> slowOf(Choices choices) {
        return IntStream.range(0, 4_000)
                .filter(line -> choices.delaysStoreAt(0, Site.hashOf("tree.c:" + line)))
                .boxed()
                .toList();
    }

    @Test
    void aShareOfThePlacesIsSlowAndAnotherLater() {
        Choices choices = new SlowPlaces(plain, random, 16);
        choices.slice(0, 0);
        List<Integer> first = slowOf(choices);
        choices.slice(0, Nanos.SECOND);

        assertThat(first).hasSizeBetween(150, 350);
        assertThat(slowOf(choices)).hasSizeBetween(150, 350).isNotEqualTo(first);
    }

    /** CPU 1 makes a checker's store and then many others, of which CPU 0 acquires the last. */
    private boolean isMissedAfterManyStores(Choices choices) {
        Machine machine = new Machine(profile, 2, choices, Mutation.NONE);
        Kernel kernel = new Kernel(machine, new Settings(Map.of("CONFIG_NR_CPUS", "2")), line -> {});
        Cell data = machine.cell("data", 0);
        Cell noise = machine.cell("noise", 0);
        boolean[] missed = {false};
        Runnable storer = () -> {
            machine.disableIrqs();
            data.writeSlowest(1);
            IntStream.rangeClosed(1, 1_000).forEach(noise::writeOnce);
            machine.delay(Nanos.SECOND);
        };
        kernel.run(() -> {
            kernel.scheduler().setAffinity(kernel.current(), CpuMask.only(0));
            kernel.tasks().create("storer", storer).on(CpuMask.only(1)).start();
            machine.disableIrqs();
            noise.spinUntilAcquire(value -> value == 1_000);
            missed[0] = data.readStalest(Access.READ_ONCE) == 0;
        });
        return missed[0];
    }

    @Test
    void aStoreIsMissedHoweverManyItsCpuMakesAtOtherPlaces() {
        assertThat(isMissedAfterManyStores(plain)).isFalse();
        assertThat(isMissedAfterManyStores(new SlowPlaces(plain, random, 4_096)))
                .isTrue();
    }
}

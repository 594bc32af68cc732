package dev.kvmsim.machine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.strategy.Disturbances;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class WatchpointsTest {
    private static final long LIMIT_NANOS = 10 * Nanos.MILLISECOND;
    private static final long OTHERS_ACCESS_NANOS = 3 * Nanos.MILLISECOND;

    private final MachineProfile profile = MachineProfile.standard(MemoryModel.SC);
    private final SeededRandom random = new SeededRandom(1);
    private final Choices base = new RandomChoices(random, profile);
    private final Machine machine = new Machine(profile, 2, base, Mutation.NONE);
    private final Kernel kernel = new Kernel(machine, new Settings(Map.of("CONFIG_NR_CPUS", "2")), line -> {});
    private final Cell watched = machine.cell("watched", 0);
    private long heldNanos;
    private long watcherWentOnAt;
    private long otherWentOnAt;

    /** CPU 0 waits at the cell, while CPU 1 makes an access and then a few that do not matter. */
    private void watch(boolean stores, Consumer<Cell> access) {
        Cell idle = machine.cell("idle", 0);
        Runnable other = () -> {
            machine.delay(OTHERS_ACCESS_NANOS);
            access.accept(watched);
            for (int i = 0; i < 20; i++) {
                idle.readOnce();
            }
            otherWentOnAt = machine.now();
        };
        kernel.run(() -> {
            kernel.scheduler().setAffinity(kernel.current(), CpuMask.only(0));
            Task task =
                    kernel.tasks().create("other", other).on(CpuMask.only(1)).start();
            long start = machine.now();
            machine.watchpoints.await(machine.current, watched, stores, LIMIT_NANOS);
            watcherWentOnAt = machine.now();
            heldNanos = watcherWentOnAt - start;
            kernel.tasks().join(task);
        });
        assertThat(watched.watcher).isNull();
    }

    @Test
    void aStoreReleasesTheCpuThatIsAboutToLoadAndIsHeldInItsTurn() {
        watch(false, cell -> cell.writeOnce(1));

        assertThat(heldNanos).isBetween(OTHERS_ACCESS_NANOS, OTHERS_ACCESS_NANOS + Nanos.MILLISECOND);
        assertThat(otherWentOnAt - watcherWentOnAt).isGreaterThanOrEqualTo(Nanos.MICROSECOND);
    }

    @Test
    void aLoadReleasesTheCpuThatIsAboutToStore() {
        watch(true, Cell::readOnce);

        assertThat(heldNanos).isBetween(OTHERS_ACCESS_NANOS, OTHERS_ACCESS_NANOS + Nanos.MILLISECOND);
    }

    @Test
    void twoLoadsDoNotConflict() {
        watch(false, Cell::readOnce);

        assertThat(heldNanos).isGreaterThanOrEqualTo(LIMIT_NANOS);
    }

    @Test
    void onlyADenseStrategyWatches() {
        Choices plain = new Disturbances(base, random, profile, 2, 1);
        Choices dense = new Disturbances(base, random, profile, 2, 4);
        int watches = 0;
        for (int i = 0; i < 100; i++) {
            assertThat(plain.watches()).isFalse();
            watches += dense.watches() ? 1 : 0;
        }
        assertThat(watches).isBetween(30, 70);
    }
}

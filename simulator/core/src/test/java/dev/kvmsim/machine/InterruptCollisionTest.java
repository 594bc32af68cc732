package dev.kvmsim.machine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelListener;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.strategy.Disturbances;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.util.Map;
import org.junit.jupiter.api.Test;

class InterruptCollisionTest {
    private static final class Guest {
        private boolean working;
        private int ticks;
        private int ipis;

        /** CPU 1 makes a few accesses after each wait, and CPU 0 interrupts it. Freezes are too short to matter. */
        Guest(int density) {
            MachineProfile profile =
                    new MachineProfile(MemoryModel.SC, 1_000, 5, 20, 20, 1_000, 200, 1_000, 1_000, 1_000, 1, 1_000);
            SeededRandom random = new SeededRandom(1);
            Machine machine = new Machine(
                    profile,
                    2,
                    new Disturbances(new RandomChoices(random, profile), random, profile, 2, density),
                    Mutation.NONE);
            Kernel kernel = new Kernel(machine, new Settings(Map.of("CONFIG_NR_CPUS", "2")), line -> {});
            Cell cell = machine.cell("cell", 0);
            kernel.listen(new KernelListener() {
                @Override
                public void tick(boolean user) {
                    ticks += working && machine.cpu() == 1 ? 1 : 0;
                }
            });
            Runnable work = () -> {
                while (true) {
                    machine.delay(machine.draw(Nanos.MILLISECOND));
                    working = true;
                    for (int access = 0; access < 20; access++) {
                        cell.readOnce();
                    }
                    working = false;
                }
            };
            kernel.run(() -> {
                kernel.scheduler().setAffinity(kernel.current(), CpuMask.only(0));
                kernel.tasks().create("worker", work).on(CpuMask.only(1)).start();
                for (int round = 0; round < 500; round++) {
                    kernel.tasks().sleep(machine.draw(2 * Nanos.MILLISECOND));
                    kernel.ipis().call(1, () -> ipis += working ? 1 : 0);
                }
            });
        }
    }

    @Test
    void interruptsComeAmongAccessesOnlyWhenTheStrategyIsDense() {
        Guest plain = new Guest(1);
        Guest dense = new Guest(4);

        assertThat(plain.ticks + plain.ipis).isLessThan(3);
        assertThat(dense.ticks).isGreaterThan(10);
        assertThat(dense.ipis).isGreaterThan(10);
    }
}

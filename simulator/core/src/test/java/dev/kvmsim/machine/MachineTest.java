package dev.kvmsim.machine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.kernel.Completion;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.TestKernel;
import dev.kvmsim.kernel.Timer;
import java.util.List;
import org.junit.jupiter.api.Test;

class MachineTest {
    private final TestKernel guest = new TestKernel("CONFIG_NR_CPUS=4 CONFIG_PREEMPT=y");
    private final Machine machine = guest.machine;
    private final Kernel kernel = guest.kernel;

    @Test
    void anIdleMinuteCostsAlmostNoWork() {
        guest.run(() -> {
            long before = machine.steps();
            guest.sleepMillis(60_000);
            assertThat(machine.now()).isGreaterThan(60 * Nanos.SECOND);
            assertThat(machine.steps() - before).isLessThan(100);
        });
    }

    @Test
    void plainIncrementsOnTwoCpusLoseUpdatesAndAtomicOnesDoNot() {
        Cell plain = machine.cell("plain", 0);
        Cell atomic = machine.cell("atomic", 0);
        Runnable count = () -> {
            for (int i = 0; i < 5_000; i++) {
                plain.writeOnce(plain.readOnce() + 1);
                atomic.fetchAdd(1, Ordering.RELAXED);
            }
        };
        guest.run(
                () -> List.of(guest.spawnOn(1, count), guest.spawnOn(2, count)).forEach(kernel.tasks()::join));
        assertThat(atomic.peek()).isEqualTo(10_000);
        assertThat(plain.peek()).isLessThan(10_000);
    }

    @Test
    void aSpinningCpuMakesNoAccessesUntilItsCellChanges() {
        Cell flag = machine.cell("flag", 0);
        guest.run(() -> {
            Task spinner = guest.spawnOn(1, () -> {
                machine.disableIrqs();
                flag.spinUntil(value -> value == 1);
                machine.enableIrqs();
            });
            guest.sleepMillis(1);
            long before = machine.steps();
            guest.sleepMillis(1_000);
            assertThat(machine.steps() - before).isLessThan(100);
            flag.writeOnce(1);
            kernel.tasks().join(spinner);
        });
    }

    @Test
    void anInterruptWaitsWhileInterruptsAreOff() {
        long[] firedAt = {0};
        Timer timer = kernel.timers().hrtimer(() -> firedAt[0] = machine.now());
        guest.run(() -> {
            machine.disableIrqs();
            timer.start(Nanos.MICROSECOND);
            machine.delay(5 * Nanos.MILLISECOND);
            assertThat(firedAt[0]).isZero();
            machine.enableIrqs();
            assertThat(firedAt[0]).isPositive();
        });
    }

    @Test
    void aDelayedCpuComesBackForAMoment() {
        Mark moment = machine.moment("moment");
        guest.run(() -> {
            guest.spawnOn(1, () -> {
                machine.delay(3 * Nanos.MILLISECOND);
                moment.hit();
            });
            long start = machine.now();
            assertThat(machine.delayUntilMoment(Nanos.SECOND)).isTrue();
            assertThat(machine.now() - start).isLessThan(4 * Nanos.MILLISECOND);
        });
    }

    @Test
    void aMachineWhereNothingCanWakeStopsAsDeadlocked() {
        assertThat(kernel.run(() -> new Completion(kernel, "never").await())).isEqualTo(Stop.DEADLOCK);
    }

    @Test
    void aCpuThatNeverPausesStopsAsLivelocked() {
        Cell cell = machine.cell("cell", 0);
        assertThat(kernel.run(() -> {
                    while (cell.compareExchange(1, 2, Ordering.RELAXED) == 0) {}
                }))
                .isEqualTo(Stop.LIVELOCK);
    }
}

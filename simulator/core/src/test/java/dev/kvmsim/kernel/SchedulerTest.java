package dev.kvmsim.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.machine.Nanos;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SchedulerTest {
    /** Spins in steps until {@code until}, and counts the steps that it got. */
    private static Runnable hog(TestKernel guest, long until, long[] steps, int slot) {
        return () -> {
            while (guest.machine.now() < until) {
                guest.machine.delay(100 * Nanos.MICROSECOND);
                steps[slot]++;
                guest.kernel.preemption().reschedulePoint();
            }
        };
    }

    @Test
    void fairTasksShareACpuByTheirNiceValues() {
        TestKernel guest = new TestKernel("CONFIG_NR_CPUS=1");
        Tasks tasks = guest.kernel.tasks();
        long[] steps = new long[2];
        guest.run(() -> List.of(
                        tasks.create("nice0", hog(guest, 2 * Nanos.SECOND, steps, 0))
                                .start(),
                        tasks.create("nice5", hog(guest, 2 * Nanos.SECOND, steps, 1))
                                .nice(5)
                                .start())
                .forEach(tasks::join));
        assertThat((double) steps[0] / steps[1]).isBetween(2.7, 3.4);
    }

    @Test
    void aRealTimeTaskKeepsFairTasksAndItsEqualsOffItsCpu() {
        TestKernel guest = new TestKernel("CONFIG_NR_CPUS=2 CONFIG_PREEMPT=y");
        Tasks tasks = guest.kernel.tasks();
        long[] steps = new long[3];
        CpuMask one = CpuMask.only(1);
        guest.run(() -> List.of(
                        tasks.create("first", hog(guest, Nanos.SECOND, steps, 0))
                                .fifo(1)
                                .on(one)
                                .start(),
                        tasks.create("equal", hog(guest, Nanos.SECOND, steps, 1))
                                .fifo(1)
                                .on(one)
                                .start(),
                        tasks.create("fair", hog(guest, Nanos.SECOND, steps, 2))
                                .on(one)
                                .start())
                .forEach(tasks::join));
        assertThat(steps[0]).isGreaterThan(9_000);
        assertThat(steps[1] + steps[2]).isZero();
    }

    @ParameterizedTest
    @CsvSource({"CONFIG_PREEMPT=y, 0", "CONFIG_PREEMPT_VOLUNTARY=y, 10", "CONFIG_PREEMPT=n, 20"})
    void thePreemptionModelDecidesWhereAWokenTaskGetsIn(String model, long expectedMillis) {
        TestKernel guest = new TestKernel("CONFIG_NR_CPUS=1 " + model);
        long[] ranAt = {0};
        guest.run(() -> {
            long start = guest.machine.now();
            guest.kernel
                    .tasks()
                    .create("urgent", () -> ranAt[0] = guest.machine.now() - start)
                    .fifo(1)
                    .start();
            guest.machine.delay(10 * Nanos.MILLISECOND);
            guest.kernel.preemption().mightSleep();
            guest.machine.delay(10 * Nanos.MILLISECOND);
            guest.kernel.preemption().reschedulePoint();
        });
        assertThat(ranAt[0]).isPositive();
        assertThat(ranAt[0] / Nanos.MILLISECOND).isEqualTo(expectedMillis);
    }

    @Test
    void disablingPreemptionHoldsOffAWokenTaskUntilItIsEnabled() {
        TestKernel guest = new TestKernel("CONFIG_NR_CPUS=1 CONFIG_PREEMPT=y");
        boolean[] ran = {false};
        guest.run(() -> {
            guest.kernel.preemption().disable();
            guest.kernel.tasks().create("urgent", () -> ran[0] = true).fifo(1).start();
            guest.machine.delay(10 * Nanos.MILLISECOND);
            assertThat(ran[0]).isFalse();
            guest.kernel.preemption().enable();
            assertThat(ran[0]).isTrue();
        });
    }

    @Test
    void wokenTasksSpreadOverAll256Cpus() {
        TestKernel guest = new TestKernel("CONFIG_NR_CPUS=256");
        Set<Integer> used = new TreeSet<>();
        guest.run(() -> {
            used.add(guest.machine.cpu());
            IntStream.range(0, 255)
                    .mapToObj(i -> guest.kernel.tasks().spawn("busy", () -> {
                        used.add(guest.machine.cpu());
                        guest.machine.delay(5 * Nanos.MILLISECOND);
                    }))
                    .toList()
                    .forEach(guest.kernel.tasks()::join);
        });
        assertThat(used).hasSize(256);
    }

    @Test
    void aWaitingTaskMigratesToACpuThatFallsIdle() {
        TestKernel guest = new TestKernel("CONFIG_NR_CPUS=2");
        int[] ranOn = {-1};
        guest.run(() -> {
            guest.spawnOn(1, () -> guest.machine.delay(5 * Nanos.MILLISECOND));
            guest.machine.delay(Nanos.MILLISECOND);
            Task waiting = guest.spawnOn(0, () -> ranOn[0] = guest.machine.cpu());
            guest.kernel.scheduler().setAffinity(waiting, CpuMask.ALL);
            guest.machine.delay(20 * Nanos.MILLISECOND);
        });
        assertThat(ranOn[0]).isEqualTo(1);
    }

    @Test
    void anExceptionInATaskIsAnOopsWithItsLine() {
        TestKernel guest = new TestKernel("CONFIG_NR_CPUS=1");
        guest.kernel.run(() -> {
            throw new IllegalStateException("on purpose");
        });
        assertThat(guest.console).anyMatch(line -> line.contains("Oops: java.lang.IllegalStateException: on purpose"));
        assertThat(guest.console).anyMatch(line -> line.contains("SchedulerTest.java:"));
    }

    @Test
    void sleepingWhileAtomicIsReported() {
        TestKernel guest = new TestKernel("CONFIG_NR_CPUS=1");
        guest.kernel.run(() -> {
            guest.kernel.preemption().disable();
            guest.sleepMillis(1);
        });
        assertThat(guest.console).anyMatch(line -> line.contains("BUG: scheduling while atomic"));
    }

    @Test
    void aRealTimeTaskThatSleepsWhileItsCpuPullsWorkKeepsItsPlaceInFairTime() {
        TestKernel guest = new TestKernel("CONFIG_NR_CPUS=2 CONFIG_PREEMPT=y");
        Tasks tasks = guest.kernel.tasks();
        guest.run(() -> {
            Task sleeper = guest.kernel.current();
            guest.moveTo(0);
            guest.machine.delay(100 * Nanos.MILLISECOND);
            guest.kernel.scheduler().setPriority(sleeper, 1);
            guest.spawnOn(1, hog(guest, Nanos.SECOND, new long[1], 0));
            for (int round = 0; round < 20; round++) {
                tasks.spawn("pulled", () -> guest.machine.delay(100 * Nanos.MICROSECOND));
                guest.sleepMillis(1);
            }
            assertThat(sleeper.virtualNanos).isLessThan(guest.machine.now());
        });
    }
}

package dev.kvmsim.rcu.tasks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.SystemRcu;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TasksRcuTest extends TasksGuest<TasksRcu> {
    @Override
    TasksRcu create(Kernel kernel, SystemRcu system) {
        return new TasksRcu(kernel, system);
    }

    private long millisAgainst(Runnable task) {
        long[] millis = {0};
        guest.run(() -> {
            start(task);
            millis[0] = millisFor(flavour::synchronize);
        });
        return millis[0];
    }

    private void bePreemptedForASecond() {
        guest.spawnOn(1, () -> spinMillis(500));
        spinMillis(1_000);
    }

    private void spinWhileExiting() {
        kernel.tasks().atExit(() -> spinMillis(1_000));
    }

    @Test
    void aPreemptedTaskHoldsOutUnlessPreemptionIsTakenForQuiescent() {
        boot("CONFIG_PREEMPT=y");
        assertThat(millisAgainst(this::bePreemptedForASecond)).isGreaterThan(990);
        boot("CONFIG_PREEMPT=y", MemoryModel.WEAK, false, Mutation.of(Bug.TASKS_PREEMPT_IS_QS));
        assertThat(millisAgainst(this::bePreemptedForASecond)).isLessThan(300);
    }

    @Test
    void anExitingTaskHoldsOutUnlessExitListsAreSkipped() {
        boot("CONFIG_PREEMPT=y");
        assertThat(millisAgainst(this::spinWhileExiting)).isGreaterThan(990);
        boot("CONFIG_PREEMPT=y", MemoryModel.WEAK, false, Mutation.of(Bug.TASKS_MISSES_EXITING));
        assertThat(millisAgainst(this::spinWhileExiting)).isLessThan(300);
    }

    @Test
    void aSleepingTaskIsNoHoldout() {
        boot("CONFIG_PREEMPT=y");
        assertThat(millisAgainst(() -> guest.sleepMillis(1_000))).isLessThan(100);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "CONFIG_NO_HZ_FULL=y nohz_full=1"})
    void userModeIsQuiescentWithOrWithoutATick(String settings) {
        boot(settings);
        assertThat(millisAgainst(() -> kernel.interrupts().runInUserMode(Nanos.SECOND)))
                .isLessThan(300);
    }

    @Test
    void aLongHoldoutGetsNotesAndThenAStallWarning() {
        boot("CONFIG_PREEMPT=y rcupdate.rcu_task_stall_timeout=5s rcupdate.rcu_task_stall_info=1s"
                + " rcupdate.rcu_task_stall_info_mult=2");
        kernel.run(() -> {
            start(() -> spinMillis(8_000));
            flavour.synchronize();
        });
        assertThat(linesWith("rcu_tasks_wait_gp: rcu_tasks grace period number 1 (since boot) is "))
                .satisfiesExactly(
                        first -> assertThat(first).matches(".* is 1\\d{3} jiffies old."),
                        second -> assertThat(second).matches(".* is 3\\d{3} jiffies old."));
        assertThat(linesWith("INFO: rcu_tasks detected stalls on tasks:"))
                .singleElement()
                .asString()
                .startsWith("[    5.");
        assertThat(linesWith(": .. nvcsw: 0/0 holdout: 1 idle_cpu: -1/1")).hasSize(1);
        assertThat(kernel.console().alarms()).isEqualTo(1);
    }

    @ParameterizedTest
    @CsvSource({
        "'', 1, 250",
        "rcupdate.rcu_tasks_lazy_ms=0, 1, 0",
        "rcupdate.rcu_tasks_lazy_ms=900, 1, 900",
        "'', 33, 0",
        "rcupdate.rcu_task_lazy_lim=-1, 33, 250",
        "rcupdate.rcu_task_lazy_lim=2, 3, 0"
    })
    void callbacksWaitLazilyUnlessThereAreMany(String settings, int callbacks, long lazyMillis) {
        boot(settings);
        guest.run(() -> {
            IntStream.range(0, callbacks).forEach(i -> flavour.call(new Callback("test", () -> {})));
            assertThat(millisFor(flavour::barrier)).isBetween(lazyMillis, lazyMillis + 150);
        });
    }

    @ParameterizedTest
    @CsvSource({"4, 3", "2, 1"})
    void theEnqueueLimitChoosesACpusQueue(int limit, int queue) {
        boot("rcupdate.rcu_task_enqueue_lim=" + limit);
        int[] ranOn = {-1};
        guest.run(() -> {
            guest.moveTo(3);
            flavour.call(new Callback("test", () -> ranOn[0] = guest.machine.cpu()));
            flavour.barrier();
        });
        assertThat(ranOn[0]).isEqualTo(queue);
    }

    @ParameterizedTest
    @CsvSource({
        "rcupdate.rcu_task_contend_lim=5, 1, 1",
        "rcupdate.rcu_task_contend_lim=5 rcupdate.rcu_task_collapse_lim=-1, 1, 0",
        "rcupdate.rcu_task_contend_lim=100000, 0, 0",
        "rcupdate.rcu_task_contend_lim=5 rcupdate.rcu_task_enqueue_lim=1, 0, 0"
    })
    void contentionSpreadsTheQueuesAndCalmGathersThem(String settings, int spreads, int collapses) {
        boot(settings);
        int[] invoked = {0};
        Runnable flood = () -> {
            kernel.tasks().sleepJiffies(2);
            IntStream.range(0, 500).forEach(i -> flavour.call(new Callback("test", () -> invoked[0]++)));
        };
        guest.run(() -> {
            IntStream.range(0, 4)
                    .mapToObj(cpu -> guest.spawnOn(cpu, flood))
                    .toList()
                    .forEach(kernel.tasks()::join);
            flavour.barrier();
            assertThat(invoked[0]).isEqualTo(4 * 500);
            IntStream.range(0, 4).forEach(i -> flavour.synchronize());
        });
        assertThat(linesWith("Switching RCU Tasks to per-CPU callback queuing."))
                .hasSize(spreads);
        assertThat(linesWith("Completing switch RCU Tasks to CPU-0 callback queuing."))
                .hasSize(collapses);
    }
}

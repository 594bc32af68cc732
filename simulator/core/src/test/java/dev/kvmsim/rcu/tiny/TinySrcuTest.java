package dev.kvmsim.rcu.tiny;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.TestKernel;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Stop;
import dev.kvmsim.rcu.Workout;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class TinySrcuTest {
    private static Stop synchronizeAgainstASleepingReader(TestKernel guest, List<String> statistics) {
        TinySrcu srcu = new TinySrcu(guest.kernel);
        return guest.kernel.run(() -> {
            guest.spawnOn(0, () -> {
                int side = srcu.readLock();
                guest.sleepMillis(50);
                statistics.addAll(srcu.statistics());
                srcu.readUnlock(side);
            });
            guest.sleepMillis(1);
            srcu.synchronize();
            statistics.addAll(srcu.statistics());
        });
    }

    @Test
    void noReaderSpansAGracePeriod() {
        TestKernel guest = new TestKernel("CONFIG_SMP=n", MemoryModel.WEAK, 1, true, Mutation.NONE);
        new Workout(guest, new TinySrcu(guest.kernel), 200).run(false);
    }

    @Test
    void theLastReaderOutEndsTheGracePeriod() {
        List<String> statistics = new ArrayList<>();
        assertThat(synchronizeAgainstASleepingReader(new TestKernel("CONFIG_SMP=n"), statistics))
                .isEqualTo(Stop.HALTED);
        assertThat(statistics)
                .containsExactly(
                        "Tiny SRCU per-CPU(idx=1): (1,0) gp: -1199->-1196",
                        "Tiny SRCU per-CPU(idx=1): (0,0) gp: -1196->-1196");
    }

    @Test
    void withoutItsWakeTheGracePeriodHangs() {
        TestKernel guest =
                new TestKernel("CONFIG_SMP=n", MemoryModel.SC, 1, false, Mutation.of(Bug.TINY_SRCU_NO_UNLOCK_WAKE));
        assertThat(synchronizeAgainstASleepingReader(guest, new ArrayList<>())).isEqualTo(Stop.DEADLOCK);
    }
}

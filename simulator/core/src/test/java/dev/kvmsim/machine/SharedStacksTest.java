package dev.kvmsim.machine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.TestKernel;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SharedStacksTest {
    private static final String SETTINGS = "CONFIG_NR_CPUS=3 CONFIG_PREEMPT=y";

    /** More tasks than CPUs, whose rounds race, sleep and make moments. */
    private static final class Guest {
        private final List<String> rounds = new ArrayList<>();
        private final long switches;

        Guest(BiConsumer<Machine, PeriodicWork> repeat) {
            TestKernel guest = new TestKernel(SETTINGS, MemoryModel.WEAK, 1, true, Mutation.NONE);
            Machine machine = guest.machine;
            Cell count = machine.cell("count", 0);
            Mark moment = machine.moment("moment");
            PeriodicWork work = early -> {
                count.writeOnce(count.readOnce() + 1);
                rounds.add(machine.now() + " " + machine.cpu() + " " + count.peek() + " " + early);
                if (machine.oneIn(20)) {
                    moment.hit();
                    guest.sleepMillis(1);
                }
                return rounds.size() > 2_000 ? PeriodicWork.DONE : machine.draw(Nanos.MILLISECOND);
            };
            guest.run(() -> IntStream.range(0, 5)
                    .mapToObj(i -> guest.spawnOn(i % 3, () -> repeat.accept(machine, work)))
                    .toList()
                    .forEach(guest.kernel.tasks()::join));
            switches = machine.switches();
        }
    }

    private static void writtenOut(Machine machine, PeriodicWork work) {
        long nanos = work.round(false);
        while (nanos != PeriodicWork.DONE) {
            nanos = work.round(machine.delayUntilMoment(nanos));
        }
    }

    @Test
    void theGuestDoesWhatTheLoopWrittenOutDoesWithFewerSwitches() {
        Guest plain = new Guest(SharedStacksTest::writtenOut);
        Guest shared = new Guest(Machine::repeat);

        assertThat(shared.rounds).isEqualTo(plain.rounds).anyMatch(round -> round.endsWith("true"));
        assertThat(shared.switches).isLessThan(plain.switches / 2);
    }

    @Test
    void whatARoundThrowsReachesTheTask() {
        TestKernel guest = new TestKernel(SETTINGS);
        guest.run(() -> assertThatThrownBy(() -> guest.machine.repeat(early -> {
                    throw new IllegalStateException("from a round");
                }))
                .hasMessage("from a round"));
    }

    @Test
    void theStackOfATaskShowsItsRoundAboveItsCaller() {
        TestKernel guest = new TestKernel(SETTINGS);
        guest.run(() -> {
            Task task = guest.spawnOn(
                    1,
                    () -> guest.machine.repeat(early -> {
                        guest.sleepMillis(10);
                        return PeriodicWork.DONE;
                    }));
            guest.sleepMillis(2);

            assertThat(String.join("\n", guest.kernel.console().stackOf(task)))
                    .containsSubsequence("TestKernel.sleepMillis", "Task.");
        });
    }
}

package dev.kvmsim.linux.memory;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Nanos;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** Runs functions of ordering.c against each other, each on a CPU of its own, in many rounds on fresh memory. */
final class Race {
    private static final int ROUNDS = 1_000;
    private static final int SHARED_BYTES = 64;
    private static final long SPREAD_NANOS = 200;

    /** Changes CPUs every few accesses, and makes half of the loads stale. */
    private record Restless(Choices chance) implements Choices {
        @Override
        public long draw(long bound) {
            return chance.draw(bound);
        }

        @Override
        public int slice(int cpu, long now) {
            return 1 + (int) draw(3);
        }

        @Override
        public long staleNanos() {
            return draw(2) * Nanos.MILLISECOND;
        }

        @Override
        public Disturbance visit(int place, int site, long now) {
            return chance.visit(place, site, now);
        }
    }

    private final Guest guest;
    private final String[] processes;
    private final Integer[] results;
    private final Set<List<Integer>> outcomes = new HashSet<>();
    private final Cell bell;
    private int shared;
    private int round;
    private int running;

    private Race(MemoryModel model, String... processes) {
        this.processes = processes;
        guest = new Guest(Guest.linux(), model, Restless::new);
        results = new Integer[processes.length];
        bell = guest.machine.cell("bell", 0);
    }

    /** Each combination of results that some round had. */
    static Set<List<Integer>> outcomes(MemoryModel model, String... processes) {
        Race race = new Race(model, processes);
        race.guest.run(race::start);
        assertThat(race.round).as("%s", race.guest.console).isGreaterThan(ROUNDS);
        return race.outcomes;
    }

    private void start() {
        List<Task> tasks = IntStream.range(0, processes.length)
                .mapToObj(process -> guest.kernel
                        .tasks()
                        .create(processes[process], () -> serve(process))
                        .on(CpuMask.only(process + 1))
                        .start())
                .toList();
        nextRound();
        guest.kernel.tasks().join(tasks.getFirst());
    }

    private void serve(int process) {
        for (int joined = 0; ; joined++) {
            while (round == joined) {
                bell.relax(bell.peek(), Nanos.NEVER);
            }
            guest.machine.delay(guest.machine.draw(SPREAD_NANOS));
            results[process] = (int) guest.call(processes[process], shared);
            if (--running == 0) {
                outcomes.add(List.of(results));
                nextRound();
            }
        }
    }

    private void nextRound() {
        shared = guest.stage.memory().heap().allocate("shared", SHARED_BYTES, true);
        running = processes.length;
        if (++round > ROUNDS) {
            guest.machine.halt();
        }
        bell.writeOnce(true);
    }
}

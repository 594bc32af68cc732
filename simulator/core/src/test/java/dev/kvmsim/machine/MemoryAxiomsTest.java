package dev.kvmsim.machine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.machine.Execution.Event;
import dev.kvmsim.machine.Execution.Operation;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Makes random accesses, and holds what the memory answered against the axioms of each model. */
class MemoryAxiomsTest {
    private static final int QUICK = 10_000;

    @Test
    void sequentialMemoryIsSequentiallyConsistent() {
        assertThat(violation(MemoryModel.SC, 2_000, Execution::isSequentiallyConsistent))
                .isEmpty();
    }

    @Test
    void storeBuffersKeepTotalStoreOrderButNotSequentialConsistency() {
        assertThat(violation(MemoryModel.TSO, QUICK, Execution::isTotalStoreOrder))
                .isEmpty();
        assertThat(violation(MemoryModel.TSO, QUICK, Execution::isSequentiallyConsistent))
                .isPresent();
    }

    @Test
    void weakMemoryKeepsLkmmButNotTotalStoreOrder() {
        assertThat(violation(MemoryModel.WEAK, 3 * QUICK, Execution::isAllowedByLkmm))
                .isEmpty();
        assertThat(violation(MemoryModel.WEAK, QUICK, Execution::isTotalStoreOrder))
                .isPresent();
    }

    @Test
    @Tag("long")
    void weakMemoryKeepsLkmmInAMillionExecutions() {
        assertThat(violation(MemoryModel.WEAK, 1_000_000, Execution::isAllowedByLkmm))
                .isEmpty();
    }

    @Test
    void aStoreIsMissedAcrossAnyNumberOfOthersOnlyIfThoseAreNotDelayed() {
        assertThat(readAfterOtherStores(true)).isOne();
        assertThat(readAfterOtherStores(false)).isZero();
    }

    private static long readAfterOtherStores(boolean delayed) {
        Memory memory = new Memory(RandomProgram.HOST, MemoryModel.WEAK, new RandomProgram(MemoryModel.WEAK, 0) {
            @Override
            public long staleNanos() {
                return 1;
            }
        });
        Cell data = RandomProgram.HOST.cell("data", 0);
        Cpu busy = new Cpu(1);
        busy.delaysStores = delayed;
        memory.store(new Cpu(0), data, 1, null, Access.WRITE_ONCE);
        for (int i = 0; i < 1_000; i++) {
            memory.store(busy, RandomProgram.HOST.cell("noise", 0), i, null, Access.WRITE_ONCE);
        }
        memory.barrier(busy, Barrier.Kind.FULL);
        return memory.load(busy, data, Access.READ_ONCE, false).value;
    }

    static Optional<Execution> violation(MemoryModel model, int executions, Predicate<Execution> axioms) {
        return LongStream.range(0, executions)
                .mapToObj(seed -> new RandomProgram(model, seed).run())
                .filter(axioms.negate())
                .findFirst();
    }

    private static class RandomProgram implements Choices {
        private static final int EVENTS = 36;
        private static final Access[] UPDATES = {
            Access.RMW_RELAXED, Access.RMW_ACQUIRE, Access.RMW_RELEASE, Access.RMW_FULL
        };

        private static final MachineProfile PROFILE = MachineProfile.standard(MemoryModel.SC);

        /** Only names cells and hears of stores: a machine is too large to make one for each execution. */
        private static final Machine HOST =
                new Machine(PROFILE, 1, new RandomChoices(new SeededRandom(0), PROFILE), Mutation.NONE);

        private final SeededRandom random;
        private final Memory memory;
        private final List<Event> events = new ArrayList<>();
        private final List<List<Long>> coherence = new ArrayList<>();
        private final List<Cell> cells = new ArrayList<>();

        /** The loads that a later one must say it depends on, by their places in {@link #events}. */
        private final BitSet unordered = new BitSet();

        private final int staleEighths;
        private long lastValue;

        RandomProgram(MemoryModel model, long seed) {
            random = new SeededRandom(seed);
            memory = new Memory(HOST, model, this);
            staleEighths = 3 + random.below(5);
            for (int left = 2 + random.below(3); left > 0; left--) {
                cells.add(HOST.cell("x", 0));
                coherence.add(new ArrayList<>(List.of(0L)));
            }
        }

        Execution run() {
            List<Cpu> cpus =
                    IntStream.range(0, 2 + random.below(5)).mapToObj(Cpu::new).toList();
            boolean noisy = random.oneIn(4);
            boolean somePrompt = random.oneIn(3);
            int orderedOneIn = 2 + random.below(6);
            while (events.size() < EVENTS) {
                Cpu cpu = cpus.get(random.below(cpus.size()));
                cpu.delaysStores = !somePrompt || random.oneIn(2);
                for (int left = 1 + random.below(3); left > 0; left--) {
                    act(cpu, random.below(cells.size()), random.oneIn(orderedOneIn));
                }
                for (int left = noisy ? random.below(40) : 0; left > 0; left--) { // Moves stores out of the window.
                    memory.store(cpu, HOST.cell("noise", 0), 0, null, Access.WRITE_ONCE);
                }
            }
            return new Execution(events, coherence);
        }

        private void act(Cpu cpu, int index, boolean ordered) {
            Cell cell = cells.get(index);
            switch (random.below(17)) {
                case 0 -> barrier(cpu, Barrier.Kind.FULL, Operation.FULL);
                case 1 -> barrier(cpu, Barrier.Kind.READ, Operation.READ_BARRIER);
                case 2 -> barrier(cpu, Barrier.Kind.WRITE, Operation.WRITE_BARRIER);
                case 3 -> update(cpu, index, UPDATES[random.below(UPDATES.length)]);
                case 4, 5, 6, 7, 8, 9 -> load(cpu, index, ordered);
                case 10 -> {
                    memory.storeAtOnce(cpu, cell, ++lastValue);
                    stored(cpu, index, true, false);
                }
                default -> {
                    memory.store(cpu, cell, ++lastValue, null, ordered ? Access.WRITE_RELEASE : Access.WRITE_ONCE);
                    stored(cpu, index, ordered, false);
                }
            }
        }

        /** As in compiled code, a load says that it is dependent only if the memory said that it would have to. */
        private void load(Cpu cpu, int index, boolean acquires) {
            int[] earlier = IntStream.range(0, events.size())
                    .filter(i ->
                            events.get(i).cpu() == cpu.id() && events.get(i).type() == Operation.LOAD)
                    .toArray();
            int source = earlier.length == 0 || random.oneIn(2)
                    ? Event.INDEPENDENT
                    : earlier[Math.max(0, earlier.length - 1 - random.below(2))];
            boolean dependent = source != Event.INDEPENDENT && unordered.get(source);
            Store store =
                    memory.load(cpu, cells.get(index), acquires ? Access.READ_ACQUIRE : Access.READ_ONCE, dependent);
            unordered.set(events.size(), dependent || memory.isUnordered(cpu, store));
            events.add(new Event(cpu.id(), Operation.LOAD, index, store.value, acquires, false, source));
        }

        private void update(Cpu cpu, int index, Access access) {
            boolean full = access == Access.RMW_FULL;
            if (full) {
                note(cpu, Operation.FULL);
            }
            unordered.set(events.size());
            events.add(
                    new Event(cpu.id(), Operation.LOAD, index, cells.get(index).peek(), access.acquires(), true));
            memory.update(cpu, cells.get(index), ++lastValue, null, access);
            stored(cpu, index, access.releases(), true);
            if (full) {
                note(cpu, Operation.FULL);
            }
        }

        private void stored(Cpu cpu, int index, boolean releases, boolean atomic) {
            int position = coherence.get(index).size();
            for (Store store = cells.get(index); store.value != lastValue; store = store.older) {
                position--;
            }
            coherence.get(index).add(position, lastValue);
            events.add(new Event(cpu.id(), Operation.STORE, index, lastValue, releases, atomic));
        }

        private void barrier(Cpu cpu, Barrier.Kind kind, Operation type) {
            memory.barrier(cpu, kind);
            note(cpu, type);
        }

        private void note(Cpu cpu, Operation barrier) {
            events.add(new Event(cpu.id(), barrier, -1, 0, false, false));
        }

        @Override
        public long staleNanos() {
            return random.below(8) < staleEighths ? 1 : 0;
        }

        @Override
        public long draw(long bound) {
            return random.below(bound);
        }

        @Override
        public int slice(int cpu, long now) {
            return 1;
        }

        @Override
        public Disturbance visit(int place, int site, long now) {
            return Disturbance.none(Integer.MAX_VALUE);
        }
    }
}

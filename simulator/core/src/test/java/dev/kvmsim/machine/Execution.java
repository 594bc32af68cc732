package dev.kvmsim.machine;

import static dev.kvmsim.machine.Relation.ALL;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** What a few CPUs did, judged by axioms that know nothing of how {@link Memory} works. */
final class Execution {
    enum Operation {
        LOAD,
        STORE,
        FULL,
        READ_BARRIER,
        WRITE_BARRIER
    }

    /**
     * Each store has a value of its own. An ordered load acquires, and an ordered store releases.
     *
     * @param source the number of the load that gave this one its address
     */
    record Event(int cpu, Operation type, int cell, long value, boolean ordered, boolean atomic, int source) {
        static final int INDEPENDENT = -1;

        Event(int cpu, Operation type, int cell, long value, boolean ordered, boolean atomic) {
            this(cpu, type, cell, value, ordered, atomic, INDEPENDENT);
        }
    }

    private final List<Event> events;
    private final Relation program;
    private final Relation sameCpu;
    private final Relation otherCpu;
    private final Relation sameCell;
    private final Relation readsFrom;
    private final Relation overwrittenBy;
    private final Relation updates;
    private final Relation addresses;
    private final long loads;
    private final long stores;

    /** {@code coherence} has each cell's values, oldest first. */
    Execution(List<Event> events, List<List<Long>> coherence) {
        this.events = new ArrayList<>(events);
        int size = events.size();
        program = new Relation(size);
        sameCpu = new Relation(size);
        otherCpu = new Relation(size);
        sameCell = new Relation(size);
        readsFrom = new Relation(size);
        overwrittenBy = new Relation(size);
        updates = new Relation(size);
        addresses = new Relation(size);
        loads = where(event -> event.type == Operation.LOAD);
        stores = where(event -> event.type == Operation.STORE);
        int[] rank = events.stream()
                .mapToInt(
                        event -> event.cell < 0 ? -1 : coherence.get(event.cell).indexOf(event.value))
                .toArray();
        for (int i = 0; i < size; i++) {
            Event a = events.get(i);
            if (a.atomic && a.type == Operation.LOAD) {
                updates.add(i, i + 1);
            }
            if (a.source != Event.INDEPENDENT) {
                addresses.add(a.source, i);
            }
            for (int j = 0; j < size; j++) {
                Event b = events.get(j);
                if (i != j) {
                    (a.cpu == b.cpu ? sameCpu : otherCpu).add(i, j);
                }
                if (a.cpu == b.cpu && i < j) {
                    program.add(i, j);
                }
                if (a.cell >= 0 && a.cell == b.cell) {
                    sameCell.add(i, j);
                    if (a.type == Operation.STORE && b.type == Operation.LOAD && rank[i] == rank[j]) {
                        readsFrom.add(i, j);
                    } else if (b.type == Operation.STORE && rank[i] < rank[j]) {
                        overwrittenBy.add(i, j);
                    }
                }
            }
        }
    }

    private long where(Predicate<Event> test) {
        long set = 0;
        for (int i = 0; i < events.size(); i++) {
            set |= test.test(events.get(i)) ? 1L << i : 0;
        }
        return set;
    }

    private Relation across(Operation barrier, long accesses) {
        return program.between(accesses, where(event -> event.type == barrier)).then(program.between(ALL, accesses));
    }

    private boolean isCoherent() {
        Relation foreign = overwrittenBy.and(otherCpu);
        return !program.and(sameCell).or(readsFrom, overwrittenBy).hasCycle()
                && updates.and(foreign.then(foreign)).isEmpty();
    }

    boolean isSequentiallyConsistent() {
        return isCoherent() && !program.or(readsFrom, overwrittenBy).hasCycle();
    }

    boolean isTotalStoreOrder() {
        long atomics = where(Event::atomic);
        Relation kept = program.between(loads | atomics, loads | stores)
                .or(program.between(stores, stores | atomics), across(Operation.FULL, loads | stores));
        return isCoherent() && !kept.or(readsFrom.and(otherCpu), overwrittenBy).hasCycle();
    }

    /** Whether LKMM allows it even if every store depends on every earlier load of its CPU. */
    boolean isAllowedByLkmm() {
        long accesses = loads | stores;
        long ordered = where(Event::ordered);
        Relation communicates = readsFrom.and(otherCpu);
        Relation full = across(Operation.FULL, accesses);
        Relation writeBarrier = across(Operation.WRITE_BARRIER, stores);
        Relation release = program.between(accesses, stores & ordered);
        Relation dependency = program.between(loads, stores);
        Relation preserved = dependency.or(
                addresses,
                overwrittenBy.and(sameCpu),
                full,
                writeBarrier,
                release,
                across(Operation.READ_BARRIER, loads),
                program.between(loads & ordered, accesses),
                dependency.then(readsFrom.and(sameCpu)));
        Relation cumulative = communicates
                .optional()
                .then(full.or(release))
                .or(writeBarrier)
                .then(readsFrom.then(updates).repeated());
        Relation propagates = overwrittenBy
                .and(otherCpu)
                .optional()
                .then(cumulative.repeated())
                .then(communicates.optional());
        Relation happensBefore = preserved.or(communicates, propagates.and(sameCpu));
        return isCoherent()
                && !happensBefore.hasCycle()
                && !propagates.then(full).then(happensBefore.repeated()).hasCycle();
    }

    @Override
    public String toString() {
        return String.join("\n", events.stream().map(Event::toString).toList());
    }
}

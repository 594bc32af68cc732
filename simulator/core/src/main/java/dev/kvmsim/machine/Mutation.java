package dev.kvmsim.machine;

import java.util.Collections;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * How a run's algorithms differ from the correct ones. Checkers and strategies never see it.
 *
 * @param droppedBarriers names of barriers that do nothing, and of cells whose accesses lose their ordering
 */
public record Mutation(@Nullable InjectedBug bug, Set<String> droppedBarriers) {
    public static final Mutation NONE = new Mutation(null, Set.of());

    public Mutation {
        droppedBarriers = Collections.unmodifiableSortedSet(new TreeSet<>(droppedBarriers));
    }

    public static Mutation of(InjectedBug bug) {
        return new Mutation(bug, Set.of());
    }

    public static Mutation dropping(String barrier) {
        return new Mutation(null, Set.of(barrier));
    }

    boolean drops(String barrier) {
        return droppedBarriers.contains(barrier) || (bug != null && bug.drops(barrier));
    }
}

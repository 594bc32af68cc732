package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.memory.Block;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import org.jspecify.annotations.Nullable;

/** The structure that readers look at and the writer replaces. */
final class Element {
    /** A store that a reader made while it held this element, and which a grace period must therefore order. */
    record Footprint(Cell cell, long value) {}

    final int index;

    /** 0 while in view, 1 once replaced, and one more for each grace period after that. */
    final Cell age;

    /** Set just before it is published, and cleared as it is freed. */
    final Cell initialised;

    /** The checker's own note, so it is not a cell. */
    @Nullable
    Footprint footprint;

    /** Its memory: a new block each time that it leaves the free list. */
    @Nullable
    Block block;

    Element(Machine machine, int index) {
        this.index = index;
        age = machine.field("element.age", index, 0);
        initialised = machine.field("element.initialised", index, 0);
    }

    @Override
    public String toString() {
        return "element" + index;
    }
}

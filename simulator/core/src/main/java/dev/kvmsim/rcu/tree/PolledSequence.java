package dev.kvmsim.rcu.tree;

import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.rcu.Sequence;

/** The sequence that small cookies follow, which both kinds of grace period drive. A normal one holds the root's lock. */
final class PolledSequence {
    private final TreeState tree;

    /** The root's lock protects changes to this and to the three cells below. */
    final Sequence combined;

    /** The number of {@link #combined} that each kind of grace period began under, or 0 once that has ended. */
    private final Cell normalUnder;

    private final Cell expeditedUnder;

    /** The furthest small cookie that someone has started. */
    final Cell awaited;

    PolledSequence(TreeState tree) {
        this.tree = tree;
        Machine machine = tree.machine;
        combined = new Sequence(machine, "polled.sequence", Sequence.NEAR_WRAP);
        normalUnder = machine.cell("polled.normalUnder", 0);
        expeditedUnder = machine.cell("polled.expeditedUnder", 0);
        awaited = machine.cell("polled.awaited", Sequence.NEAR_WRAP);
    }

    void normalBegins() {
        begin(normalUnder);
    }

    void normalEnds() {
        end(normalUnder);
    }

    void expeditedBegins() {
        boolean irqsWereOff = tree.root.lockIrqSave();
        begin(expeditedUnder);
        tree.root.unlockIrqRestore(irqsWereOff);
    }

    void expeditedEnds() {
        boolean irqsWereOff = tree.root.lockIrqSave();
        end(expeditedUnder);
        tree.root.unlockIrqRestore(irqsWereOff);
    }

    private void begin(Cell under) {
        if (!combined.inProgress()) {
            combined.start();
        }
        under.write(combined.current());
    }

    /** Any grace period that began after the combined one did may end it. */
    private void end(Cell under) {
        if (under.isSet()) {
            combined.end();
            normalUnder.write(0);
            expeditedUnder.write(0);
        }
    }

    /** Whether a started cookie missed the grace period that is ending, and needs another. */
    boolean isAwaited() {
        return !combined.isDone(awaited.read());
    }
}

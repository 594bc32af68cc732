package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Preemption;
import dev.kvmsim.machine.Mark;

/** Readers that only disable preemption, so that any context switch is a quiescent state. */
final class NonPreemptibleReaders implements Readers {
    private final TreeState tree;
    private final Dynticks dynticks;
    private final QuiescentStates quiescence;
    private final ExpeditedReports expeditedReports;
    private final Preemption preemption;
    private final Mark heavyHelp;
    private final boolean reschedulesInside;
    private final boolean idlesInside;

    NonPreemptibleReaders(
            TreeState tree, Dynticks dynticks, QuiescentStates quiescence, ExpeditedReports expeditedReports) {
        this.tree = tree;
        this.dynticks = dynticks;
        this.quiescence = quiescence;
        this.expeditedReports = expeditedReports;
        preemption = tree.kernel.preemption();
        heavyHelp = tree.machine.mark("tree: busy CPU moved its dyntick counter on request");
        reschedulesInside = tree.machine.injects(Bug.QS_INSIDE_READER);
        idlesInside = tree.machine.injects(Bug.IDLE_INSIDE_READER);
    }

    @Override
    public void lock() {
        preemption.disable();
    }

    @Override
    public void unlock() {
        preemption.enable();
    }

    @Override
    public void midSection() {
        if (reschedulesInside) {
            quiescence.record(tree.cpus.local());
        }
        if (idlesInside) {
            dynticks.passThroughIdle();
        }
    }

    @Override
    public void contextSwitch(CpuData data, boolean preempted) {
        quiescent(data);
        if (data.urgent.readAcquire() != 0) { // Sees veryUrgent. Pairs with the release in Forcing.
            answerUrgency(data);
        }
    }

    @Override
    public void reschedulePoint() {
        CpuData data = tree.cpus.local();
        if (data.urgent.readAcquire() != 0 && !preemption.isAtomic()) {
            tree.machine.disableIrqs();
            answerUrgency(data);
            quiescent(data);
            tree.machine.enableIrqs();
        }
    }

    private void answerUrgency(CpuData data) {
        data.urgent.writeOnce(false);
        if (data.veryUrgent.isSetOnce()) {
            heavyHelp.hit();
            data.veryUrgent.writeOnce(false);
            dynticks.passThroughIdle();
        }
    }

    @Override
    public void tick(CpuData data, boolean quiet) {
        if (quiet) {
            quiescent(data);
        }
    }

    private void quiescent(CpuData data) {
        quiescence.record(data);
        expeditedReports.reportIfOwed(data);
    }

    @Override
    public void expeditedInterrupt(CpuData data) {
        if (!expeditedReports.waitsFor(data)) {
            return;
        }
        if (tree.kernel.interrupts().cameFromIdle()) {
            expeditedReports.report(data);
        } else {
            data.owesExpedited.writeOnce(true);
            data.urgent.writeRelease(1);
            tree.reschedule();
        }
    }

    @Override
    public void finishDeferred() {} // An unlock has nothing to put off.
}

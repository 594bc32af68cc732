package dev.kvmsim.rcu.tree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.HotplugListener;
import dev.kvmsim.machine.Mark;

/** Tree RCU's steps as a CPU comes and goes. */
final class TreeHotplug implements HotplugListener {
    private final TreeState tree;
    private final Requests requests;
    private final ExpeditedReports expeditedReports;
    private final Offloading offloading;
    private final CallbackBarrier barrier;
    private final OnlineMasks onlineMasks;
    private final Mark migrated;
    private final boolean abandonsCallbacks;

    TreeHotplug(
            TreeState tree,
            Requests requests,
            ExpeditedReports expeditedReports,
            Offloading offloading,
            CallbackBarrier barrier,
            OnlineMasks onlineMasks) {
        this.tree = tree;
        this.requests = requests;
        this.expeditedReports = expeditedReports;
        this.offloading = offloading;
        this.barrier = barrier;
        this.onlineMasks = onlineMasks;
        migrated = tree.machine.mark("tree: dead CPU's callbacks migrated");
        abandonsCallbacks = tree.machine.injects(Bug.OFFLINE_CBS_NOT_MIGRATED);
    }

    @Override
    public void preparing(int cpu) {
        CpuData data = tree.cpus.of(cpu);
        boolean irqsWereOff = data.leaf.lockIrqSave();
        long sequence = data.leaf.sequence.read();
        data.sequence.writeOnce(sequence);
        data.needed.writeOnce(sequence);
        data.owesReport.writeOnce(false);
        data.leaf.unlockIrqRestore(irqsWereOff);
    }

    @Override
    public void starting(int cpu) {
        onlineMasks.arrive(tree.cpus.of(cpu));
    }

    @Override
    public void leaving(int cpu) {
        CpuData data = tree.cpus.of(cpu);
        expeditedReports.reportIfOwed(data);
        onlineMasks.leave(data);
    }

    @Override
    public void dead(int cpu) {
        CpuData dead = tree.cpus.of(cpu);
        if (dead.offloaded.isSetOnce() || abandonsCallbacks) {
            return; // An offloaded CPU's kthreads carry on without it.
        }
        barrier.excluding(() -> {
            if (dead.callbacks.length() != 0) {
                barrier.mark(dead); // A barrier that has passed the heir must still wait for these.
                adopt(dead, tree.cpus.local());
            }
        });
    }

    private void adopt(CpuData dead, CpuData heir) {
        migrated.hit();
        boolean irqsWereOff = offloading.lockList(heir);
        heir.leaf.lock();
        dead.callbacks.advance(heir.leaf.sequence.read());
        heir.callbacks.absorb(dead.callbacks);
        boolean wake = requests.advance(heir);
        heir.leaf.unlock();
        offloading.unlockList(heir, irqsWereOff);
        requests.wakeIf(wake);
        if (heir.offloaded.isSetOnce()) {
            offloading.of(heir).wakeGroup(false);
        }
    }
}

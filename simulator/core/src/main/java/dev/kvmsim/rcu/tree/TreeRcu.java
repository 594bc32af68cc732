package dev.kvmsim.rcu.tree;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.DeferredFree;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.Polling;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.rcu.kfree.KfreeRcu;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** Hierarchical RCU. It is preemptible in a PREEMPT kernel. Build it before the kernel boots. */
public final class TreeRcu implements SystemRcu {
    private final Tree tree;
    private final List<Polling<?>> pollings;

    public TreeRcu(Kernel kernel) {
        tree = new Tree(kernel);
        pollings = tree.polled.forms();
        kernel.listen(tree.core);
        kernel.hotplug().listen(new TreeHotplug(tree));
        announce(kernel);
    }

    private void announce(Kernel kernel) {
        Console console = kernel.console();
        boolean preemptible = kernel.preemption().isKernelPreemptible();
        console.print(
                preemptible
                        ? "rcu: Preemptible hierarchical RCU implementation."
                        : "rcu: Hierarchical RCU implementation.");
        console.print(
                "rcu: Adjusting geometry for rcu_fanout_leaf=%d, nr_cpu_ids=%d",
                TreeParams.leafFanout(tree.settings), kernel.possibleCpus());
        console.print("rcu: \tCombining tree: nodes=%d levels=%d", tree.nodes.size(), tree.nodes.getLast().level + 1);
        if (tree.boosting.isEnabled()) {
            console.print(
                    "rcu: \tRCU priority boosting: priority %d delay %d ms.",
                    tree.kthreadPriority, tree.settings.get(TreeParams.BOOST_DELAY) / Nanos.MILLISECOND);
        }
        if (!tree.settings.get(TreeParams.USE_SOFTIRQ)) {
            console.print("rcu: \tRCU_SOFTIRQ processing moved to rcuc kthreads.");
        }
        if (canOffload()) {
            console.print(
                    "rcu: \tOffload RCU callbacks from CPUs: %s.",
                    Offloading.atBoot(kernel).list(kernel.possibleCpus()));
        }
    }

    @Override
    public int readLock() {
        tree.readers.lock();
        return 0;
    }

    @Override
    public void readUnlock(int token) {
        tree.readers.unlock();
    }

    @Override
    public void midSection() {
        tree.readers.midSection();
    }

    @Override
    public DeferredFree kfreeRcu(Flavour.Asynchronous flavour, boolean prompt) {
        return new KfreeRcu(tree.kernel, flavour);
    }

    @Override
    public void synchronize() {
        tree.synchronize();
    }

    @Override
    public void synchronizeExpedited() {
        tree.synchronizeExpedited();
    }

    @Override
    public void call(Callback callback) {
        tree.callbacks.call(callback, false);
    }

    @Override
    public void callLazily(Callback callback) {
        tree.callbacks.call(callback, true);
    }

    @Override
    public void barrier() {
        tree.barrier.await();
    }

    @Override
    public List<Polling<?>> pollings() {
        return pollings;
    }

    @Override
    public Set<Trait> traits() {
        Set<Trait> traits = EnumSet.of(Trait.IRQ_READERS, Trait.ATOMIC_SECTIONS_ARE_READERS);
        if (tree.boosting.isEnabled()) {
            traits.add(Trait.BOOSTS);
        }
        return traits;
    }

    @Override
    public long sequence() {
        return tree.sequence.current();
    }

    @Override
    public void forceQuiescentStates() {
        tree.forcing.request();
    }

    @Override
    public void relieveMemoryPressure() {
        tree.offloading.flushLazy();
    }

    @Override
    public void dumpState() {
        tree.stalls.dump();
    }

    @Override
    public boolean toggleOffloading(int cpu, boolean offloaded) {
        return !tree.kernel.hotplug().isOnline(cpu) && setOffloaded(cpu, offloaded);
    }

    @Override
    public boolean hasGracePeriodThread() {
        return true;
    }

    @Override
    public boolean canOffload() {
        return tree.offloading.isEnabled();
    }

    /** Hands an offline CPU's callbacks to kthreads, or takes them back. Returns whether that changed anything. */
    public boolean setOffloaded(int cpu, boolean offloaded) {
        return tree.offloading.set(cpu, offloaded);
    }

    @Override
    public void holdGracePeriodThread(long nanos) {
        tree.thread.hold(nanos);
    }
}

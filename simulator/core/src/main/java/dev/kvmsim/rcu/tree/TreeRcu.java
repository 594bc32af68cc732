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
    private final TreeState tree;
    private final Boosting boosting;
    private final Readers readers;
    private final Forcing forcing;
    private final Offloading offloading;
    private final Callbacks callbacks;
    private final CallbackBarrier barrier;
    private final Stalls stalls;
    private final Synchronizer synchronizer;
    private final GracePeriodThread thread;
    private final OffloadSwitch offloadSwitch;
    private final List<Polling<?>> pollings;

    /** Each part is handed those that it uses, so none can reach one that is made after it. */
    public TreeRcu(Kernel kernel) {
        tree = new TreeState(kernel);
        Dynticks dynticks = new Dynticks(tree);
        Requests requests = new Requests(tree);
        QuiescentStates quiescence = new QuiescentStates(tree, requests);
        ExpeditedReports expeditedReports = new ExpeditedReports(tree);
        boosting = new Boosting(tree);
        readers = kernel.preemption().isKernelPreemptible()
                ? new PreemptibleReaders(tree, quiescence, expeditedReports, boosting)
                : new NonPreemptibleReaders(tree, dynticks, quiescence, expeditedReports);
        forcing = new Forcing(tree, dynticks, quiescence, boosting);
        offloading = new Offloading(tree);
        callbacks = new Callbacks(tree, requests, quiescence, forcing, offloading);
        barrier = new CallbackBarrier(tree, offloading);
        OnlineMasks onlineMasks = new OnlineMasks(tree, quiescence, barrier);
        stalls = new Stalls(tree, dynticks);
        PolledSequence polledSequence = new PolledSequence(tree);
        ExpeditedGracePeriods expedited = new ExpeditedGracePeriods(
                tree,
                expeditedReports,
                boosting,
                onlineMasks,
                stalls,
                polledSequence,
                leaf -> new ExpeditedSelection(tree, dynticks, expeditedReports, readers, leaf));
        synchronizer = new Synchronizer(tree, callbacks, expedited);
        thread = new GracePeriodThread(tree, quiescence, forcing, offloading, onlineMasks, stalls, polledSequence);
        offloadSwitch = new OffloadSwitch(tree, offloading, barrier);
        pollings = new PolledGracePeriods(tree, requests, polledSequence, synchronizer).forms();

        thread.start();
        offloading.start(requests, callbacks::runBatch);
        boosting.startThreads();
        kernel.listen(new Core(tree, dynticks, requests, quiescence, readers, forcing, callbacks, stalls));
        kernel.hotplug().listen(new TreeHotplug(tree, requests, expeditedReports, offloading, barrier, onlineMasks));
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
        if (boosting.isEnabled()) {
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
        readers.lock();
        return 0;
    }

    @Override
    public void readUnlock(int token) {
        readers.unlock();
    }

    @Override
    public void midSection() {
        readers.midSection();
    }

    @Override
    public DeferredFree kfreeRcu(Flavour.Asynchronous flavour, boolean prompt) {
        return new KfreeRcu(tree.kernel, flavour);
    }

    @Override
    public void synchronize() {
        synchronizer.synchronize();
    }

    @Override
    public void synchronizeExpedited() {
        synchronizer.synchronizeExpedited();
    }

    @Override
    public void call(Callback callback) {
        callbacks.call(callback, false);
    }

    @Override
    public void callLazily(Callback callback) {
        callbacks.call(callback, true);
    }

    @Override
    public void barrier() {
        barrier.await();
    }

    @Override
    public List<Polling<?>> pollings() {
        return pollings;
    }

    @Override
    public Set<Trait> traits() {
        Set<Trait> traits = EnumSet.of(Trait.IRQ_READERS, Trait.ATOMIC_SECTIONS_ARE_READERS);
        if (boosting.isEnabled()) {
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
        forcing.request();
    }

    @Override
    public void relieveMemoryPressure() {
        offloading.flushLazy();
    }

    @Override
    public void dumpState() {
        stalls.dump();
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
        return offloading.isEnabled();
    }

    /** Hands an offline CPU's callbacks to kthreads, or takes them back. Returns whether that changed anything. */
    public boolean setOffloaded(int cpu, boolean offloaded) {
        return offloadSwitch.set(cpu, offloaded);
    }

    @Override
    public void holdGracePeriodThread(long nanos) {
        thread.hold(nanos);
    }
}

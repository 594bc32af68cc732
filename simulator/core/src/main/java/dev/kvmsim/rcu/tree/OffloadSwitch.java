package dev.kvmsim.rcu.tree;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.locks.Mutex;
import dev.kvmsim.machine.Mark;

/** Hands an offline CPU's callbacks to kthreads, or takes them back. */
final class OffloadSwitch {
    private final TreeState tree;
    private final Offloading offloading;
    private final CallbackBarrier barrier;
    private final Kernel kernel;
    private final Mutex toggling;
    private final Mark toggled;

    OffloadSwitch(TreeState tree, Offloading offloading, CallbackBarrier barrier) {
        this.tree = tree;
        this.offloading = offloading;
        this.barrier = barrier;
        kernel = tree.kernel;
        toggling = new Mutex(kernel, "offload.toggling");
        toggled = tree.machine.mark("offload: CPU switched at run time");
    }

    /** Returns whether anything changed. As in Linux 6.12, only an offline CPU can be switched. */
    boolean set(int cpu, boolean offload) {
        if (!offloading.isEnabled() || cpu >= kernel.presentCpus()) {
            return false;
        }
        CpuData data = tree.cpus.of(cpu);
        kernel.hotplug().lock().readLock();
        toggling.lock();
        boolean differs = data.offloaded.isSetOnce() != offload;
        boolean online = kernel.hotplug().isOnline(cpu);
        if (differs && online) {
            kernel.console().print("rcu: NOCB: Cannot CB-%soffload online CPU %d", offload ? "" : "de", cpu);
        } else if (differs) {
            kernel.console().print("rcu: %s %d", offload ? "Offloading" : "De-offloading", cpu);
            toggle(data, offload);
        }
        toggling.unlock();
        kernel.hotplug().lock().readUnlock();
        return differs && !online;
    }

    private void toggle(CpuData data, boolean offload) {
        OffloadedCpu threads = offloading.of(data);
        if (!offload) {
            barrier.await(); // Nothing more can be queued on an offline CPU, so this empties its list.
            threads.awaitIdle();
        }
        barrier.excluding(() -> {
            threads.lock.lock();
            data.offloaded.writeOnce(offload);
            threads.lock.unlock();
        });
        toggled.hit();
    }
}

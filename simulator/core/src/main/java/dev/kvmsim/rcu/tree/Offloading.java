package dev.kvmsim.rcu.tree;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.param.CpuList;
import dev.kvmsim.kernel.param.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Which CPUs have their callbacks handled by kthreads. */
final class Offloading {
    private final TreeState tree;
    private final Kernel kernel;
    private final List<OffloadedCpu> cpus = new ArrayList<>();

    Offloading(TreeState tree) {
        this.tree = tree;
        kernel = tree.kernel;
    }

    /** Starts the kthreads, if the settings ask for them. They hand ready callbacks to {@code runBatch}. */
    void start(Requests requests, Consumer<CpuData> runBatch) {
        if (!tree.settings.get(TreeParams.NOCB)
                || (atBoot(kernel).next(0) < 0 && !tree.settings.isGiven(TreeParams.NOCBS))) {
            return;
        }
        int given = tree.settings.get(TreeParams.NOCB_STRIDE);
        int stride = given > 0 ? given : kernel.possibleCpus() / (int) StrictMath.sqrt(kernel.possibleCpus());
        for (int first = 0; first < kernel.presentCpus(); first += stride) {
            cpus.addAll(
                    new OffloadGroup(tree, requests, runBatch, first, Math.min(first + stride, kernel.presentCpus()))
                            .members());
        }
    }

    static CpuMask atBoot(Kernel kernel) {
        Settings settings = kernel.settings();
        CpuList listed = settings.get(TreeParams.NOCBS);
        CpuMask nohzFull = kernel.tick().nohzFull();
        boolean all = settings.get(TreeParams.NOCB_ALL) && !settings.isGiven(TreeParams.NOCBS) && nohzFull.next(0) < 0;
        boolean enabled = settings.get(TreeParams.NOCB);
        return CpuMask.of(cpu -> enabled
                && cpu < kernel.presentCpus()
                && (all || nohzFull.contains(cpu) || listed.contains(cpu, kernel.possibleCpus())));
    }

    /** Whether the kthreads exist. If not, no CPU is or can be offloaded. */
    boolean isEnabled() {
        return !cpus.isEmpty();
    }

    OffloadedCpu of(CpuData data) {
        return cpus.get(data.cpu);
    }

    /** Gains the use of a CPU's list: interrupts off is enough for the CPU itself, unless it is offloaded. */
    boolean lockList(CpuData data) {
        boolean irqsWereOff = tree.machine.saveIrqs();
        if (isEnabled() && data.offloaded.isSetOnce()) {
            of(data).lock.lock();
        }
        return irqsWereOff;
    }

    void unlockList(CpuData data, boolean irqsWereOff) {
        if (isEnabled() && data.offloaded.isSetOnce()) {
            of(data).lock.unlock();
        }
        tree.restoreIrqs(irqsWereOff);
    }

    void flushLazy() {
        cpus.forEach(OffloadedCpu::flushLazy);
    }
}

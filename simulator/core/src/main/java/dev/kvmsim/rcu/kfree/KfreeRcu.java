package dev.kvmsim.rcu.kfree;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.PerCpu;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.kernel.memory.Block;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.rcu.DeferredFree;
import dev.kvmsim.rcu.Flavour;

/** {@code kfree_rcu()} on any flavour with callbacks. It is a shrinker until it is closed. */
public final class KfreeRcu implements DeferredFree {
    private final Kernel kernel;
    private final Flavour.Asynchronous flavour;
    private final Allocator allocator;
    private final PerCpu<CpuBatches> cpus;
    private final Runnable shrinker;
    private final Mark waitedInline;

    public KfreeRcu(Kernel kernel, Flavour.Asynchronous flavour) {
        this.kernel = kernel;
        this.flavour = flavour;
        allocator = Allocator.of(kernel);
        cpus = kernel.perCpu(cpu -> new CpuBatches(kernel, flavour, cpu));
        waitedInline = kernel.machine().mark("kfree: a headless object waited for its own grace period");
        shrinker = this::flush;
        allocator.addShrinker(shrinker);
    }

    @Override
    public void free(Block block) {
        boolean irqsWereOff = kernel.machine().saveIrqs();
        cpus.local().add(block);
        kernel.machine().restoreIrqs(irqsWereOff);
    }

    /**
     * {@code kfree_rcu_mightsleep()}, for an object with no {@code rcu_head}. Listing such an object takes memory, so
     * when that is short the caller waits for the grace period itself.
     */
    @Override
    public void freeMaySleep(Block block) {
        kernel.preemption().mightSleep();
        if (allocator.isShort()) {
            waitedInline.hit();
            flavour.synchronize();
            allocator.free(block);
        } else {
            free(block);
        }
    }

    /** Sends off what every CPU has gathered, where a batch is idle, without waiting for the drain time. */
    @Override
    public void flush() {
        cpus.forEach(CpuBatches::hurry);
    }

    @Override
    public void close() {
        flush();
        for (CpuBatches cpu : cpus) {
            while (!cpu.isEmpty()) {
                kernel.tasks().sleepJiffies(1);
                cpu.hurry();
            }
        }
        allocator.removeShrinker(shrinker);
    }
}

package dev.kvmsim.torture.scale;

import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.kernel.memory.Block;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.DeferredFree;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.rcu.kfree.KfreeParams;

/** Allocates objects and hands them straight to RCU to free, and measures the memory that waits meanwhile. */
final class KfreeFlood implements Measurement {
    private static final int UNIT_BYTES = 24;

    /** Objects between two offers of the CPU, if a loop is longer. */
    private static final int STRETCH = 8_192;

    private final Bench bench;
    private final Settings settings;
    private final Flavour.Asynchronous flavour;
    private final Allocator allocator;
    private final DeferredFree kfree;
    private final int bytes;
    private final boolean byCallback;
    private final boolean single;
    private final boolean drawsForm;
    private int fewestLoops = Integer.MAX_VALUE;
    private long objects;
    private long unfreedBytes;

    KfreeFlood(Bench bench, SystemRcu system) {
        this.bench = bench;
        settings = bench.settings;
        flavour = (Flavour.Asynchronous) bench.flavour;
        allocator = Allocator.of(bench.kernel);
        kfree = system.kfreeRcu(flavour, false);
        bytes = UNIT_BYTES * settings.get(ScaleParams.KFREE_MULTIPLE);
        byCallback = settings.get(ScaleParams.KFREE_BY_CALL);
        single = settings.get(ScaleParams.KFREE_SINGLE);
        drawsForm = single == settings.get(ScaleParams.KFREE_DOUBLE);
    }

    @Override
    public String heading() {
        return "kfree_rcu_test: "
                + ScaleParams.describe(
                        settings,
                        ScaleParams.KFREE_MULTIPLE,
                        ScaleParams.KFREE_BY_CALL,
                        ScaleParams.KFREE_THREADS,
                        ScaleParams.KFREE_OBJECTS,
                        ScaleParams.KFREE_LOOPS,
                        ScaleParams.KFREE_DOUBLE,
                        ScaleParams.KFREE_SINGLE,
                        KfreeParams.BATCHES,
                        KfreeParams.DRAIN);
    }

    @Override
    public void run() {
        bench.kernel.console().print("kfree object size=%d, kfree_by_call_rcu=%d", bytes, byCallback ? 1 : 0);
        int threads = ScaleParams.threads(bench.kernel, ScaleParams.KFREE_THREADS);
        bench.begin();
        bench.join(bench.spawn("kfree_scale_thread", threads, task -> task.nice(19), id -> flood()));
        bench.end();
        kfree.close();
        flavour.barrier();
        bench.kernel.console().warnIf(unfreedBytes != 0, "RCU never freed " + unfreedBytes + " bytes");
    }

    private void flood() {
        int perLoop = settings.get(ScaleParams.KFREE_OBJECTS);
        int wanted = settings.get(ScaleParams.KFREE_LOOPS);
        int loops = 0;
        while (loops < wanted && loop(perLoop)) {
            loops++;
        }
        fewestLoops = Math.min(fewestLoops, loops);
    }

    /** Returns whether it got to the end. */
    private boolean loop(int count) {
        for (int i = 1; i <= count; i++) {
            if (bench.torture.mustStop()) {
                return false;
            }
            free(allocator.allocate("kfree_obj", bytes));
            objects++;
            if (i == count || i % STRETCH == 0) {
                bench.machine.delay(2 * Nanos.MICROSECOND);
                bench.kernel.preemption().reschedulePoint();
            }
        }
        return true;
    }

    private void free(Block block) {
        unfreedBytes += block.bytes();
        block.onFree(() -> unfreedBytes -= block.bytes());
        if (byCallback) {
            flavour.callLazily(new Callback("kfree_call_rcu", () -> allocator.free(block)));
        } else if (drawsForm ? bench.machine.oneIn(2) : single) {
            kfree.freeMaySleep(block);
        } else {
            kfree.free(block);
        }
    }

    @Override
    public double workDone() {
        return (double) objects
                / settings.get(ScaleParams.KFREE_OBJECTS)
                / settings.get(ScaleParams.KFREE_LOOPS)
                / ScaleParams.threads(bench.kernel, ScaleParams.KFREE_THREADS);
    }

    @Override
    public boolean hasResults() {
        return objects > 0;
    }

    @Override
    public void report() {
        bench.kernel
                .console()
                .print(
                        "Total time taken by all kfree'ers: %d ns, loops: %d, batches: %d, memory footprint: %dMB",
                        bench.nanos(), fewestLoops, bench.gracePeriods(), bench.meanBytes() >> 20);
        bench.print(
                "objects: %d memory (kB): mean: %d peak: %d",
                objects, bench.meanBytes() >> 10, bench.peakBytes() >> 10);
    }
}

package dev.kvmsim.rcu.tree;

import dev.kvmsim.kernel.PerCpu;
import dev.kvmsim.kernel.Preemption;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import java.util.Deque;

/** Queues callbacks, and runs them in batches once they are ready. */
final class Callbacks {
    /** The batch limit of a CPU that has fallen behind. */
    private static final long FLOOD_BATCH = 10_000;

    /** However large the batch, a softirq gives its CPU back after this long. */
    private static final long BATCH_NANOS = 3 * Nanos.MILLISECOND;

    /** A batch is at least this fraction, as a shift, of the list. */
    private static final int SHARE_SHIFT = 7;

    /** Protected like the CPU's list. */
    private static final class Pressure {
        private boolean flooded;
        private long lengthWhenLastForced;
    }

    private final TreeState tree;
    private final Requests requests;
    private final QuiescentStates quiescence;
    private final Forcing forcing;
    private final Offloading offloading;
    private final Machine machine;
    private final PerCpu<Pressure> pressures;
    private final long batchLimit;
    private final long highMark;
    private final long lowMark;
    private final Mark flooded;
    private final Mark cutShort;

    Callbacks(TreeState tree, Requests requests, QuiescentStates quiescence, Forcing forcing, Offloading offloading) {
        this.tree = tree;
        this.requests = requests;
        this.quiescence = quiescence;
        this.forcing = forcing;
        this.offloading = offloading;
        machine = tree.machine;
        pressures = tree.kernel.perCpu(cpu -> new Pressure());
        batchLimit = tree.settings.get(TreeParams.BATCH_LIMIT);
        highMark = tree.settings.get(TreeParams.HIGH_MARK);
        lowMark = tree.settings.get(TreeParams.LOW_MARK);
        flooded = machine.mark("tree: callback flood lifted the batch limit");
        cutShort = machine.mark("tree: batch ended with callbacks still ready");
    }

    void call(Callback callback, boolean lazy) {
        boolean irqsWereOff = machine.saveIrqs();
        CpuData data = tree.cpus.local();
        if (data.offloaded.isSetOnce()) {
            offloading.of(data).enqueue(callback, lazy, irqsWereOff);
        } else {
            data.callbacks.enqueue(callback);
            if (!irqsWereOff) { // Otherwise the caller may hold a lock that a wake-up needs.
                relieveFlood(data);
            }
        }
        tree.restoreIrqs(irqsWereOff);
    }

    private void relieveFlood(CpuData data) {
        Pressure pressure = pressures.of(data.cpu);
        long length = data.callbacks.length();
        if (length <= pressure.lengthWhenLastForced + highMark) {
            return;
        }
        quiescence.noticeChanges(data);
        if (tree.sequence.inProgress()) {
            flooded.hit();
            pressure.flooded = true;
            pressure.lengthWhenLastForced = length;
            forcing.request();
        } else {
            requests.accelerateUnlocked(data);
        }
    }

    /**
     * Runs a batch of ready callbacks, with softirqs disabled. A softirq keeps to the batch limit; a kthread runs all
     * that are ready, and lets other tasks in between them.
     */
    void runBatch(CpuData data) {
        Preemption preemption = tree.kernel.preemption();
        Pressure pressure = pressures.of(data.cpu);
        boolean inSoftirq = preemption.inSoftirq();

        boolean irqsWereOff = offloading.lockList(data);
        long limit = Math.max(pressure.flooded ? FLOOD_BATCH : batchLimit, data.callbacks.length() >> SHARE_SHIFT);
        Deque<Callback> batch = data.callbacks.takeReady(inSoftirq ? limit : Long.MAX_VALUE);
        offloading.unlockList(data, irqsWereOff);
        if (batch.isEmpty()) {
            return;
        }

        long giveUpAt = inSoftirq ? machine.now() + BATCH_NANOS : Nanos.NEVER;
        long count = 0;
        do {
            batch.remove().invoke();
            count++;
            if (!inSoftirq) {
                preemption.enableBh();
                preemption.reschedulePoint();
                preemption.disableBh();
            }
        } while (!batch.isEmpty() && machine.now() < giveUpAt);

        irqsWereOff = offloading.lockList(data);
        data.callbacks.putBack(batch);
        data.callbacks.addLength(-count);
        long length = data.callbacks.length();
        pressure.flooded &= length > lowMark;
        pressure.lengthWhenLastForced = Math.min(pressure.lengthWhenLastForced, length);
        if (inSoftirq && data.callbacks.hasReady()) {
            cutShort.hit();
        }
        offloading.unlockList(data, irqsWereOff);
    }
}

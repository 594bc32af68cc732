package dev.kvmsim.rcu.kfree;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Work;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.kernel.memory.Block;
import dev.kvmsim.locks.SpinLock;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Guarded;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Ordering;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One CPU's objects. They gather in a list until the monitor moves them to an idle batch, which waits for a grace period
 * and is then freed by a worker. The monitor and the workers run on any CPU, so an offline CPU's objects move on too.
 */
final class CpuBatches {
    /** Objects that a worker frees between offers of its CPU. */
    private static final int STRETCH = 512;

    private final class Batch {
        /** Empty while the batch is idle. */
        private final Guarded<List<Block>> blocks;

        private final Callback callback;

        Batch(int cpu) {
            blocks = machine.guarded("kfree.batch", cpu, new ArrayList<>());
            callback = new Callback("rcu_work_rcufn", new Work(kernel, () -> release(this))::queue);
        }
    }

    private final Kernel kernel;
    private final Machine machine;
    private final Flavour.Asynchronous flavour;
    private final Allocator allocator;
    private final long drainJiffies;

    /** Protects the lists and {@link #monitorDue}. */
    private final SpinLock lock;

    private final Guarded<List<Block>> gathered;
    private final List<Batch> batches;
    private final Work monitor;

    /** Set from when the monitor is queued until it has emptied {@link #gathered}. */
    private final Cell monitorDue;

    /** Workers that have taken a batch's blocks and not yet freed them all. */
    private final Cell releasing;

    private final Mark sent;
    private final Mark allBusy;
    private final boolean joinsBusyBatch;

    CpuBatches(Kernel kernel, Flavour.Asynchronous flavour, int cpu) {
        this.kernel = kernel;
        this.flavour = flavour;
        machine = kernel.machine();
        allocator = Allocator.of(kernel);
        drainJiffies = Math.ceilDiv(kernel.settings().get(KfreeParams.DRAIN), Nanos.JIFFY);
        lock = new SpinLock(kernel, "kfree.lock", cpu);
        gathered = machine.guarded("kfree.gathered", cpu, new ArrayList<>());
        batches = Stream.generate(() -> new Batch(cpu))
                .limit(kernel.settings().get(KfreeParams.BATCHES))
                .toList();
        monitor = new Work(kernel, this::drain);
        monitorDue = machine.cell("kfree.monitorDue", cpu, 0);
        releasing = machine.cell("kfree.releasing", cpu, 0);
        sent = machine.mark("kfree: batch sent off");
        allBusy = machine.mark("kfree: every batch was in flight");
        joinsBusyBatch = machine.injects(Bug.KFREE_JOINS_BUSY_BATCH);
    }

    /** With interrupts off. */
    void add(Block block) {
        lock.lock();
        gathered.edit().add(block);
        if (!monitorDue.isSet()) {
            monitorDue.write(true);
            monitor.queueAfter(drainJiffies);
        }
        lock.unlock();
    }

    /** Ends the gathering now. */
    void hurry() {
        monitor.hasten();
    }

    boolean isEmpty() {
        boolean irqsWereOff = lock.lockIrqSave();
        boolean empty = gathered.read().isEmpty()
                && batches.stream().allMatch(batch -> batch.blocks.read().isEmpty())
                && releasing.readAcquire() == 0;
        lock.unlockIrqRestore(irqsWereOff);
        return empty;
    }

    private void drain() {
        boolean irqsWereOff = lock.lockIrqSave();
        Batch batch = joinsBusyBatch ? batches.getFirst() : idleBatch();
        boolean wasIdle = batch != null && batch.blocks.read().isEmpty();
        if (batch == null) {
            allBusy.hit();
            monitor.queueAfter(drainJiffies);
        } else {
            move(gathered, batch.blocks.edit());
            monitorDue.write(false);
        }
        lock.unlockIrqRestore(irqsWereOff);
        if (batch != null && wasIdle) {
            sent.hit();
            flavour.call(batch.callback);
        }
    }

    /** Nothing may join a batch in flight: its grace period may have begun before the newcomer's readers did. */
    private @Nullable Batch idleBatch() {
        return batches.stream()
                .filter(batch -> batch.blocks.read().isEmpty())
                .findFirst()
                .orElse(null);
    }

    private void release(Batch batch) {
        List<Block> blocks = new ArrayList<>();
        boolean irqsWereOff = lock.lockIrqSave();
        move(batch.blocks, blocks);
        releasing.fetchAdd(1, Ordering.RELAXED);
        lock.unlockIrqRestore(irqsWereOff);
        for (int i = 0; i < blocks.size(); i++) {
            allocator.free(blocks.get(i));
            if (i % STRETCH == STRETCH - 1) {
                machine.delay(Nanos.MICROSECOND);
                kernel.preemption().reschedulePoint();
            }
        }
        releasing.fetchAdd(-1, Ordering.RELEASE); // Pairs with isEmpty.
    }

    private static void move(Guarded<List<Block>> from, List<Block> to) {
        List<Block> blocks = from.edit();
        to.addAll(blocks);
        blocks.clear();
    }
}

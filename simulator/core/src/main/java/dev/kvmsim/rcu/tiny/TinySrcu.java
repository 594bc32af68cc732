package dev.kvmsim.rcu.tiny;

import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.kernel.Work;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Guarded;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.CounterPolling;
import dev.kvmsim.rcu.Polling;
import dev.kvmsim.rcu.Sequence;
import dev.kvmsim.rcu.Srcu;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * SRCU on one CPU without preemption. A reader cannot be delayed between choosing its side and counting itself, so a
 * grace period flips once and sleeps until the last reader on the old side wakes it.
 */
public final class TinySrcu implements Srcu {
    private final Kernel kernel;
    private final Machine machine;
    private final Sequence sequence;
    private final Cell needed;
    private final Cell[] readers = new Cell[2];
    private final Cell draining;
    private final WaitQueue drained;

    /** Used with interrupts off. */
    private final Guarded<Deque<Callback>> callbacks;

    private final Work driver;
    private final boolean forgetsWake;
    private final Mark woke;

    public TinySrcu(Kernel kernel) {
        this.kernel = kernel;
        machine = kernel.machine();
        sequence = new Sequence(machine, "tinySrcu.sequence", Sequence.NEAR_WRAP);
        needed = machine.cell("tinySrcu.needed", Sequence.NEAR_WRAP);
        Arrays.setAll(readers, side -> machine.cell("tinySrcu.readers", side, 0));
        draining = machine.cell("tinySrcu.draining", 0);
        drained = new WaitQueue(kernel);
        callbacks = machine.guarded("tinySrcu.callbacks", -1, new ArrayDeque<>());
        driver = new Work(kernel, this::gracePeriod);
        forgetsWake = machine.injects(Bug.TINY_SRCU_NO_UNLOCK_WAKE);
        woke = machine.mark("tiny srcu: last reader woke the grace period");
    }

    /** The side that new readers take. It flips as each grace period starts. */
    private static int side(long number) {
        return (int) Sequence.count(number + Sequence.STEP - 1) & 1;
    }

    @Override
    public int readLock() {
        int side = side(sequence.current());
        readers[side].writeOnce(readers[side].readOnce() + 1); // An interrupt in between leaves the count as it was.
        return side;
    }

    @Override
    public void readUnlock(int side) {
        long left = readers[side].readOnce() - 1;
        readers[side].writeOnce(left);
        if (left == 0 && draining.isSetOnce() && !forgetsWake) {
            woke.hit();
            drained.wakeAll();
        }
    }

    private void gracePeriod() {
        if (sequence.isDone(needed.readOnce())) {
            return;
        }
        // A callback that an interrupt queued between these two steps would be in no batch, yet ask for no grace
        // period.
        machine.disableIrqs();
        Deque<Callback> queued = callbacks.edit();
        List<Callback> batch = List.copyOf(queued);
        queued.clear();
        Cell oldReaders = readers[side(sequence.current())];
        sequence.start();
        machine.enableIrqs();

        draining.writeOnce(true);
        drained.await(() -> !oldReaders.isSetOnce());
        draining.writeOnce(false);
        sequence.end();
        batch.forEach(callback -> callback.invokeWithBhOff(kernel));
    }

    /** Asks for a whole grace period and returns the number at which it will have ended. */
    private long request(@Nullable Callback callback) {
        boolean irqsWereOff = machine.saveIrqs();
        if (callback != null) {
            callbacks.edit().add(callback);
        }
        long target = sequence.snapshot();
        if (Sequence.before(needed.readOnce(), target)) {
            needed.writeOnce(target);
            driver.queue();
        }
        machine.restoreIrqs(irqsWereOff);
        return target;
    }

    @Override
    public void call(Callback callback) {
        request(callback);
    }

    @Override
    public void synchronize() {
        Callback.awaitThrough(kernel, this::call);
    }

    /** Grace periods never pause here, so there is nothing to hurry. */
    @Override
    public void synchronizeExpedited() {
        synchronize();
    }

    /** Callbacks run in order, so one more is a barrier. */
    @Override
    public void barrier() {
        synchronize();
    }

    @Override
    public List<Polling<?>> pollings() {
        return List.of(new CounterPolling(
                Polling.Form.NORMAL, sequence::snapshot, () -> request(null), sequence::isDone, this::synchronize));
    }

    @Override
    public long sequence() {
        return sequence.current();
    }

    @Override
    public List<String> statistics() {
        int current = side(sequence.peek());
        return List.of("Tiny SRCU per-CPU(idx=" + current + "): (" + readers[current ^ 1].peek() + ","
                + readers[current].peek() + ") gp: " + sequence.peek() + "->" + needed.peek());
    }

    @Override
    public void dumpState() {
        kernel.console().print("rcu: " + statistics().getFirst());
    }
}

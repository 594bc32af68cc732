package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Timer;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.PeriodicWork;
import dev.kvmsim.torture.Torture;
import org.jspecify.annotations.Nullable;

/**
 * A thread that reads over and over, and has a timer read for it now and then. Between reads it lets simulated time
 * pass, and comes back early when something worth racing with is about to happen.
 */
final class ReaderThread {
    static final int NICE = 19;
    private static final int TIMER_RARITY = 32;

    /** However busy the mix, a task sleeps this often: for Tasks RCU that is its only quiescent state. */
    private static final long LONGEST_AWAKE_NANOS = 50 * Nanos.MILLISECOND;

    private final Torture torture;
    private final Kernel kernel;
    private final Machine machine;
    private final Reads reads;
    private final LoadPhases phases;
    private final @Nullable Timer timer;
    private final Cell progress;
    private final int readers;
    private final long gapNanos;
    private long sleptAt;
    private boolean inGap;

    ReaderThread(Torture torture, Reads reads, LoadPhases phases, @Nullable Runnable timerRead, int index) {
        this.torture = torture;
        this.reads = reads;
        this.phases = phases;
        kernel = torture.kernel();
        machine = kernel.machine();
        timer = timerRead == null ? null : kernel.timers().timer(timerRead);
        progress = machine.cell("reader.progress", index, 0);
        gapNanos = kernel.settings().get(RcuTortureParams.READ_GAP);
        readers = RcuTortureParams.readers(kernel);
    }

    void run() {
        kernel.scheduler().setNice(kernel.current(), NICE);
        sleptAt = machine.now();
        machine.repeat(this::readUntilGap);
        if (timer != null) {
            timer.cancelAndWait();
        }
    }

    /** Reads, with sleeps in between, until it is to keep its CPU busy instead. Returns for how long. */
    private long readUntilGap(boolean early) {
        if (inGap) {
            kernel.preemption().reschedulePoint();
            phases.readerRests();
        }
        Reads.Origin origin = early ? Reads.Origin.CROWD : Reads.Origin.TASK;
        while (torture.awaitRunning()) {
            phases.readerStarts();
            reads.read(origin, progress);
            origin = Reads.Origin.TASK;
            boolean sleeps = machine.oneIn(phases.mix().sleepRarity()) || machine.now() - sleptAt > LONGEST_AWAKE_NANOS;
            if (timer != null && !timer.isPending() && machine.oneIn(sleeps ? TIMER_RARITY / 4 : TIMER_RARITY)) {
                timer.start(machine.draw(4 * Nanos.JIFFY));
            }
            if (!sleeps) {
                inGap = true;
                return machine.draw(
                        2 * gapNanos * Math.min(readers, kernel.hotplug().onlineCount()));
            }
            phases.readerRests();
            kernel.tasks().sleep(machine.draw(8 * gapNanos * readers));
            sleptAt = machine.now();
        }
        return PeriodicWork.DONE;
    }
}

package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.torture.Torture;

/** Reads on a CPU until that is offline, as a worker that is bound to it may. Its last read ends on another CPU. */
final class OutgoingCpuReader {
    private static final int NONE = -1;

    /** The operation may fail, and the CPU stay. */
    private static final int MOST_READS = 16;

    private final Torture torture;
    private final Kernel kernel;
    private final Reads reads;
    private final WaitQueue departures;
    private int departing = NONE;

    OutgoingCpuReader(Torture torture, Reads reads) {
        this.torture = torture;
        this.reads = reads;
        kernel = torture.kernel();
        departures = torture.waitQueue();
    }

    void start() {
        Task task = torture.spawnFixed("rcu_torture_departure", this::run);
        kernel.scheduler().setPinned(task, true);
        torture.onOff().onDeparture(cpu -> {
            if (departing == NONE && !torture.isPaused() && kernel.machine().oneIn(2)) {
                kernel.scheduler().setAffinity(task, CpuMask.only(cpu));
                departing = cpu;
                departures.wakeAll();
            }
        });
    }

    private void run() {
        while (true) {
            departures.await(() -> departing != NONE || torture.mustStop());
            if (torture.mustStop()) {
                return;
            }
            for (int left = MOST_READS; left > 0 && kernel.hotplug().isOnline(departing); left--) {
                reads.read(Reads.Origin.DEPARTURE, null);
                kernel.tasks().sleep(Nanos.MICROSECOND);
            }
            departing = NONE;
        }
    }
}

package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.WaitQueue;
import dev.kvmsim.torture.Torture;

/** Makes a long read the first thing that runs on a CPU that has just come online, while RCU may not yet expect it. */
final class IncomingCpuReader {
    private static final int RARITY = 4;

    private final Torture torture;
    private final Reads reads;
    private final WaitQueue arrivals;
    private boolean busy;

    IncomingCpuReader(Torture torture, Reads reads) {
        this.torture = torture;
        this.reads = reads;
        arrivals = torture.waitQueue();
    }

    void start() {
        Kernel kernel = torture.kernel();
        Task task = torture.spawnFixed("rcu_torture_greeter", this::run);
        torture.onOff().onArrival(cpu -> {
            if (!busy && !torture.isPaused() && kernel.machine().oneIn(RARITY)) {
                kernel.scheduler().setAffinity(task, CpuMask.only(cpu));
                busy = true;
                arrivals.wakeAll();
            }
        });
    }

    private void run() {
        while (true) {
            arrivals.await(() -> busy || torture.mustStop());
            if (torture.mustStop()) {
                return;
            }
            reads.read(Reads.Origin.ARRIVAL, null);
            busy = false;
        }
    }
}

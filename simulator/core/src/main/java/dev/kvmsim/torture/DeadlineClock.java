package dev.kvmsim.torture;

import dev.kvmsim.machine.Machine;

/** The clock for deadlines. It stands still while the test itself holds things up, by a stall, a very long read or hogging the CPUs. */
public final class DeadlineClock {
    private final Machine machine;
    private int excuses;
    private long excusedSince;
    private long excusedNanos;

    DeadlineClock(Machine machine) {
        this.machine = machine;
    }

    public long now() {
        return (excuses > 0 ? excusedSince : machine.now()) - excusedNanos;
    }

    /** Stops the clock while {@code obstruction} runs. */
    public void excuse(Runnable obstruction) {
        if (excuses++ == 0) {
            excusedSince = machine.now();
        }
        obstruction.run();
        if (--excuses == 0) {
            excusedNanos += machine.now() - excusedSince;
        }
    }
}

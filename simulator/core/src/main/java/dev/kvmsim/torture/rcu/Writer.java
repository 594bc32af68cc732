package dev.kvmsim.torture.rcu;

import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.torture.DeadlineClock;
import dev.kvmsim.torture.Torture;

/** The thread that replaces the element in view, and sends the old one down the pipeline. */
final class Writer {
    private static final String PAUSED = "STUTTER(22)";

    private final Torture torture;
    private final Pipeline pipeline;
    private final Updates updates;
    private final LoadPhases phases;
    private final DeadlineClock deadlineClock;

    private String state = PAUSED;
    private long progressAt;

    Writer(Torture torture, Pipeline pipeline, Updates updates, LoadPhases phases) {
        this.torture = torture;
        this.pipeline = pipeline;
        this.updates = updates;
        this.phases = phases;
        deadlineClock = torture.testbed().deadlineClock();
    }

    void run() {
        Machine machine = torture.kernel().machine();
        boolean starved = false;
        while (phases.awaitBurst()) {
            if (!starved) {
                progressAt = deadlineClock.now();
            }
            state = "FIXED_DELAY(0)";
            Element element = pipeline.allocate();
            starved = element == null;
            if (element != null) {
                replace(element);
            }
            torture.sleep(Nanos.JIFFY / 2 + machine.draw(Nanos.JIFFY));
            starved &= !torture.isPaused();
            state = PAUSED;
        }
    }

    private void replace(Element element) {
        Element old = pipeline.publish(element);
        if (old == null) {
            return;
        }
        UpdateKind kind = updates.forWriter(pipeline.isFreeListLow());
        state = kind.state();
        if (kind.method() == UpdateKind.Method.CALLBACK) {
            pipeline.retireByCallbacks(old);
        } else {
            updates.awaitGracePeriod(kind);
            pipeline.retireAfterWait(old);
            torture.testbed().disturbances().interruptAnyCpu(); // A reader that begins now must not find the old one.
        }
    }

    String state() {
        return "RTWS_" + state;
    }

    /** How long it has been trying to make its next update. Time in which the test holds it back does not count. */
    long stuckNanos() {
        return state.equals(PAUSED) ? 0 : deadlineClock.now() - progressAt;
    }
}

package dev.kvmsim.linux;

import dev.kvmsim.boot.Suite;
import dev.kvmsim.kernel.Completion;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.linux.memory.StaticData;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.torture.Testbed;
import dev.kvmsim.torture.TortureModule;

/** The tree's own torture module. It starts among the initcalls, and prints its own statistics and verdict. */
final class LinuxDriver implements TortureModule {
    /** Only an image with a torture module has this. */
    static final String UNLOAD = "sim_run_exitcalls";

    /** So near to its own end it is left to get there, as it must not be stopped twice. */
    private static final long MARGIN_NANOS = 10 * Nanos.SECOND;

    /** It stops its threads one by one, and each may first sleep out a stutter or a pause of its own. */
    private static final long STOPPING_NANOS = 40 * Nanos.SECOND;

    private final Stage stage;
    private final SystemRcu system;
    private final Completion poweredOff;
    private final long ownEndNanos;

    LinuxDriver(Stage stage, SystemRcu system, Testbed testbed, Suite suite) {
        this.stage = stage;
        this.system = system;
        Kernel kernel = stage.kernel();
        poweredOff = new Completion(kernel, "driver.poweredOff");
        long duration = kernel.settings().get(suite.duration());
        ownEndNanos = suite == Suite.RCUSCALE || duration <= 0 ? Nanos.NEVER : duration;
        testbed.shutdown().setGraceAfterFailure(STOPPING_NANOS);
        stage.driver().onPowerOff(() -> {
            poweredOff.complete();
            testbed.shutdown().request();
        });
    }

    @Override
    public void start() {
        // It has been running since its initcall.
    }

    @Override
    public void stop() {
        if (poweredOff.isDone() || stage.kernel().machine().now() > ownEndNanos - MARGIN_NANOS) {
            poweredOff.await();
        } else {
            StaticData.Section calls = stage.image().statics().section(".exitcall.exit");
            stage.threads().call(stage.threads().entry(UNLOAD), calls.start(), calls.end());
        }
    }

    @Override
    public void report() {
        // It has printed all that it will, and one that hangs cannot be made to print more.
    }

    @Override
    public void dumpState() {
        system.dumpState();
    }
}

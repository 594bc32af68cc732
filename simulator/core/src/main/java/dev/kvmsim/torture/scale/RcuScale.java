package dev.kvmsim.torture.scale;

import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.torture.Testbed;
import dev.kvmsim.torture.Torture;
import dev.kvmsim.torture.TortureModule;

/** The rcuscale module. */
public final class RcuScale implements TortureModule {
    private final Bench bench;
    private final Measurement measurement;
    private boolean cutShort;

    /** Measures {@code flavour}, which is the one that {@link ScaleParams#type} names. */
    public RcuScale(Testbed testbed, Flavour flavour, SystemRcu system) {
        Settings settings = testbed.kernel().settings();
        bench = new Bench(new Torture(testbed, ScaleParams.FRAMEWORK, ScaleParams.type(settings)), flavour);
        if (settings.get(ScaleParams.KFREE)) {
            measurement = new KfreeFlood(bench, system);
        } else if (settings.get(ScaleParams.IDLE)) {
            measurement = new IdleMachine(bench);
        } else {
            measurement = new Latency(bench);
        }
    }

    @Override
    public void start() {
        bench.kernel.console().print(bench.tag() + "--- " + measurement.heading());
        bench.torture.spawnFixed("rcu_scale", () -> {
            measurement.run();
            cutShort = bench.torture.mustStop();
            if (bench.settings.get(ScaleParams.SHUTDOWN)) {
                bench.torture.testbed().shutdown().request();
            }
        });
    }

    @Override
    public void stop() {
        bench.torture.stopThreads();
    }

    @Override
    public void report() {
        if (!bench.hasEnded() || !measurement.hasResults()) {
            bench.print("stopped with no measurement to give");
            return;
        }
        if (cutShort) {
            bench.print("stopped early: the figures are of the work done until then");
        }
        bench.print("Test complete");
        measurement.report();
        bench.printCpus();
    }

    @Override
    public double workDone() {
        return measurement.workDone();
    }

    @Override
    public void dumpState() {
        bench.flavour.dumpState();
    }
}

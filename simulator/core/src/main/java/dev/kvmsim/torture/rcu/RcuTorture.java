package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.Sequence;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.torture.Testbed;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.Torture;
import dev.kvmsim.torture.TortureModule;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** The rcutorture module. */
public final class RcuTorture implements TortureModule {
    private final Kernel kernel;
    private final Settings settings;
    private final Torture torture;
    private final Flavour bare;
    private final SystemRcu system;
    private final WatchedFlavour flavour;
    private final Counters counters = new Counters();
    private final LoadPhases phases;
    private final Pipeline pipeline;
    private final Reads reads;
    private final Updates updates;
    private final Writer writer;
    private final Statistics statistics;
    private long firstSequence;

    /** Tortures {@code flavour} under the name {@code type}, in a kernel whose own RCU is {@code system}. */
    public RcuTorture(Testbed testbed, String type, Flavour flavour, SystemRcu system) {
        kernel = testbed.kernel();
        settings = kernel.settings();
        torture = new Torture(testbed, RcuTortureParams.FRAMEWORK, type);
        bare = flavour;
        this.system = system;
        this.flavour = new WatchedFlavour(testbed, flavour);
        phases = new LoadPhases(torture, this.flavour);
        pipeline = new Pipeline(kernel, flavour, counters, phases);
        reads = new Reads(testbed, this.flavour, pipeline, counters, phases);
        updates = new Updates(kernel, this.flavour);
        writer = new Writer(torture, pipeline, updates, phases);
        statistics = new Statistics(torture, flavour, this.flavour, pipeline, counters, writer);
    }

    @Override
    public void start() {
        torture.printStart(parameters());
        firstSequence = flavour.sequence();
        kernel.console().print("%s:  Start-test grace-period state: g%d", torture.type(), firstSequence);
        updates.announce();
        new DuplicateCallTest(kernel, bare).runIfWanted();
        // Later on, an earlier test may have changed what is offloaded.
        if (settings.get(TestbedParams.WHOLE_API) && kernel.machine().now() < Nanos.SECOND) {
            new BootSettingsTest(torture.testbed(), system).run();
        }

        List<Task> core = new ArrayList<>(List.of(torture.spawn("rcu_torture_writer", writer::run)));
        core.addAll(startReaders());
        SideThreads side = new SideThreads(torture, flavour, phases, counters);
        side.startFakeWriters(updates);
        side.startToggling(system);
        side.startForcing();
        side.startFloods();
        side.startReadExits(reads);
        new BarrierTest(torture, flavour, phases, counters).start();
        new KfreeTest(torture, flavour, phases, counters).start(system);
        new BoostTest(torture, bare, counters).start();
        startStallOrForwardProgress();
        if (settings.get(TestbedParams.WHOLE_API)) {
            new RareContexts(torture, flavour, phases, system).start();
        }
        phases.start(updates);
        torture.startChangingPriorities(core);
        torture.startServices("rcu_torture_stats", statistics::print, settings.get(RcuTortureParams.NO_IDLE_HZ));
    }

    private List<Task> startReaders() {
        List<Task> readers = new ArrayList<>();
        boolean irqReaders =
                settings.get(RcuTortureParams.IRQ_READER) && flavour.traits().contains(Flavour.Trait.IRQ_READERS);
        for (int i = 0; i < RcuTortureParams.readers(kernel); i++) {
            readers.add(torture.spawn(
                    "rcu_torture_reader",
                    new ReaderThread(torture, reads, phases, irqReaders ? this::readInTimer : null, i)::run));
        }
        if (torture.onOff().isEnabled() && RcuTortureParams.readers(kernel) > 0) {
            new IncomingCpuReader(torture, reads).start();
            if (settings.get(TestbedParams.WHOLE_API)) {
                new OutgoingCpuReader(torture, reads).start();
            }
        }
        if (irqReaders) {
            torture.testbed().disturbances().onInterrupt(this::readInInterrupt);
        }
        return readers;
    }

    private void readInTimer() {
        counters.timerReads++;
        readAndCall(Reads.Origin.TIMER);
    }

    private void readInInterrupt() {
        if (!torture.isPaused() && !torture.mustStop()) {
            readAndCall(Reads.Origin.INTERRUPT);
        }
    }

    /** Callbacks queued from here find CPUs idle, and interrupts off, which a thread's never do. */
    private void readAndCall(Reads.Origin origin) {
        reads.read(origin, null);
        if (flavour.offers(Flavour.Asynchronous.class)
                && kernel.machine().oneIn(origin == Reads.Origin.INTERRUPT ? 2 : 4)
                && !phases.isQuiet()) {
            Callback callback = new Callback("rcu_torture_timer_cb", () -> {});
            if (kernel.machine().oneIn(4)) {
                flavour.callLazily(callback);
            } else {
                flavour.call(callback);
            }
        }
    }

    private void startStallOrForwardProgress() {
        StallTest stall = new StallTest(torture, flavour, system);
        if (stall.isWanted()) {
            torture.spawn("rcu_torture_stall", stall::run);
        }
        int given = settings.get(RcuTortureParams.FORWARD);
        int threads = given < 0 ? kernel.presentCpus() : Math.min(given, kernel.presentCpus());
        if (threads > 0 && stall.isWanted()) {
            torture.print("rcu_torture_fwd_prog_init: Disabled, conflicts with CPU-stall testing");
        } else if (threads > 0 && !ForwardProgressTest.suits(flavour)) {
            torture.print("rcu_torture_fwd_prog_init: Disabled, unsupported by RCU flavor under test");
        } else {
            for (int id = 0; id < threads; id++) {
                torture.spawnFixed("rcu_torture_fwd_prog", new ForwardProgressTest(torture, flavour, id)::run);
            }
        }
    }

    @Override
    public void stop() {
        phases.finishLull();
        pipeline.drain();
        torture.stopThreads();
        if (flavour.offers(Flavour.Asynchronous.class)) {
            // Twice, as a callback or an interrupt handler may have been about to queue another.
            phases.watchDuring(() -> {
                (bare.equals(system) ? flavour : system).synchronize();
                flavour.barrier();
                flavour.barrier();
            });
        }
        boolean quiet = settings.get(TestbedParams.QUIET_END)
                && !torture.testbed().shutdown().isAfterFailure()
                && new QuietEnd(torture.testbed(), flavour).check(system, bare.equals(system));
        long sequence = flavour.sequence();
        kernel.console()
                .print(
                        "%s:  End-test grace-period state: g%d f0x0 total-gps=%d",
                        torture.type(), sequence, Sequence.count(sequence - firstSequence));
        if (quiet) {
            flavour.checkUnused();
        }
    }

    @Override
    public void report() {
        statistics.printFinal();
        torture.printEnd(counters.hasErrors(), "RCU_HOTPLUG", parameters());
    }

    @Override
    public void dumpState() {
        bare.dumpState();
    }

    @Override
    public void setRunnable(boolean runnable) {
        torture.setRunnable(runnable);
    }

    private String parameters() {
        int canBoost = flavour.traits().contains(Flavour.Trait.BOOSTS) ? 1 : 0;
        return "nreaders=" + RcuTortureParams.readers(kernel) + " "
                + RcuTortureParams.shown().stream()
                        .map(param ->
                                settings.describe(param) + (param.equals(RcuTortureParams.BOOST) ? "/" + canBoost : ""))
                        .collect(Collectors.joining(" "));
    }
}

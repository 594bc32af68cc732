package dev.kvmsim.boot;

import dev.kvmsim.boot.init.Shell;
import dev.kvmsim.boot.init.SystemCalls;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.RacingPairs;
import dev.kvmsim.machine.Stop;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.torture.Testbed;
import dev.kvmsim.torture.TortureModule;
import dev.kvmsim.trace.HangReport;
import dev.kvmsim.trace.Incident;
import dev.kvmsim.trace.IncidentFinder;
import dev.kvmsim.trace.Origins;
import dev.kvmsim.trace.Recorder;
import dev.kvmsim.trace.Snapshot;
import dev.kvmsim.trace.Trace;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One simulated computer, booted to run one test. It runs on the thread that calls {@link #run}. */
public final class Guest {
    /** Above every thread of a test, so that no hog can keep the test from ending. */
    private static final int INIT_PRIORITY = 95;

    private final GuestSpec spec;
    private final Machine machine;
    private final Kernel kernel;
    private final Algorithms algorithms;
    private final Testbed testbed;
    private final Runnable finishBoot;
    private final Modules modules;
    private final SystemCalls.Log log = new SystemCalls.Log();
    private final SystemRcu system;
    private final IncidentFinder incidentFinder;
    private @Nullable Throwable failureBeforeBoot;
    private long inspectAt = Nanos.NEVER;
    private @Nullable Consumer<String> inspector;

    /** Prints the first lines of the boot. The settings must have passed {@code SpecCheck}. */
    public Guest(GuestSpec spec, Consumer<String> consoleLines) {
        this.spec = spec;
        Settings settings = spec.settings();
        Choices choices = Strategies.build(spec.suite(), settings, spec.machine(), spec.seed());
        machine = new Machine(spec.machine(), KernelParams.possibleCpus(settings), choices, spec.mutation());
        kernel = new Kernel(machine, settings, consoleLines);
        kernel.console().tee(log::add);
        announce();
        algorithms = spec.subject().install(kernel);
        testbed = Testbed.on(kernel);
        finishBoot = algorithms.prepareBoot();
        system = algorithms.system();
        incidentFinder = new IncidentFinder(kernel);
        testbed.oracle().setListener(incidentFinder);
        modules = new Modules(spec, testbed, algorithms);
        try {
            modules.prepare();
        } catch (Plugin.Unbuildable e) {
            failureBeforeBoot = e.getCause();
        }
    }

    private void announce() {
        String memory = spec.machine().memory().name().toLowerCase(Locale.ROOT);
        kernel.console()
                .print("kvm-sim: %s, with %s memory and seed %d", spec.subject().description(), memory, spec.seed());
        kernel.console().print(("Kernel command line: " + commandLine()).strip());
    }

    private String commandLine() {
        return spec.settings().given().entrySet().stream()
                .filter(setting -> !setting.getKey().startsWith("CONFIG_"))
                .map(setting -> setting.getKey() + (setting.getValue().isEmpty() ? "" : "=" + setting.getValue()))
                .collect(Collectors.joining(" "));
    }

    /** Before {@link #run}: records what leads to the {@link #incident} of an earlier run of the same spec. */
    public Recorder trace(Incident incident) {
        Recorder recorder = new Recorder(kernel, incident, spec.suite() == Suite.LOCK);
        testbed.oracle().setListener(recorder);
        return recorder;
    }

    /** Before {@link #run}: looks for the stores that are older than a trace of the same spec. */
    public Origins traceOrigins(Trace trace) {
        return new Origins(kernel, trace);
    }

    /** Before {@link #run}: returns what will say, afterwards, what the run reached. It changes no choice. */
    public Supplier<Reach> watchReach() {
        RacingPairs races = machine.watchRaces();
        return () -> {
            Reach code = algorithms.codeReached();
            List<Reach.Landmark> landmarks = new ArrayList<>(code.landmarks());
            machine.marks().stream()
                    .filter(mark -> mark.hits() > 0)
                    .forEach(mark -> landmarks.add(new Reach.Landmark(List.of(mark.name()))));
            races.all().forEach(pair -> landmarks.add(new Reach.Landmark(List.of(pair.store(), pair.use()))));
            return new Reach(landmarks, code.blocks());
        };
    }

    /** Before {@link #run}: see {@link Machine#keepInOrder}. */
    public void keepInOrder(long firstStep, long lastStep) {
        machine.keepInOrder(firstStep, lastStep);
    }

    /** After {@link #run}: the basic blocks of compiled code that ran, by number. */
    public BitSet blocksReached() {
        return algorithms.codeReached().blocks();
    }

    /** Before {@link #run}: stops at {@code nanos}, if it gets that far, and then prints its state to {@code dump}. */
    public void inspectAt(long nanos, Consumer<String> dump) {
        stopAt(nanos);
        inspector = dump;
    }

    /** Before {@link #run}: stops at {@code nanos}, if it gets that far, with no more ado. */
    public void stopAt(long nanos) {
        inspectAt = nanos;
        machine.capDeadline(nanos);
    }

    /** After an untraced {@link #run}: where it first failed, or else where it stopped. */
    public Incident incident() {
        return incidentFinder.incident();
    }

    public Outcome run() {
        Stop stop = boot();
        if (stop == Stop.DEADLINE && machine.elapsed() >= inspectAt) {
            if (inspector != null) {
                kernel.console().tee(inspector);
                Snapshot.print(kernel);
                printRcu();
            }
        } else if (stop != Stop.HALTED && stop != Stop.ABORTED) {
            new HangReport(kernel).report(stop, testbed.shutdown().isAfterFailure(), modules.running());
        }
        Map<String, Long> marks = new TreeMap<>();
        machine.marks().forEach(mark -> marks.put(mark.name(), mark.hits()));
        String digest = String.format(Locale.ROOT, "%016x", machine.digest());
        return new Outcome(
                machine.now(),
                digest,
                machine.steps(),
                machine.switches(),
                marks,
                machine.orderings(),
                stop == Stop.ABORTED);
    }

    private void printRcu() {
        kernel.console().print("RCU tree:");
        if (algorithms.printState()) {
            return;
        }
        system.dumpState();
        TortureModule module = modules.running();
        if (module != null && !kernel.settings().text(Flavours.TORTURE_TYPE).matches("(rcu|sched).*")) {
            kernel.console().print("Under test:");
            module.dumpState();
        }
    }

    private Stop boot() {
        if (failureBeforeBoot != null) {
            kernel.console().oops(failureBeforeBoot);
            return Stop.HALTED;
        }
        return kernel.run(this::init);
    }

    private void init() {
        kernel.scheduler().setPriority(kernel.current(), INIT_PRIORITY);
        finishBoot.run();
        UserSpace.start(kernel);
        testbed.shutdown().after(spec.settings().get(spec.suite().duration()));
        modules.startBuiltIn();
        SystemCalls calls = new SystemCalls(kernel, testbed.shutdown(), modules, commandLine(), log);
        new Shell(kernel.interrupts(), calls).run(spec.init().commands());
    }

    /** How far it has got. Any thread may ask. */
    public long simulatedNanos() {
        return machine.elapsed();
    }

    /** See {@link TortureModule#workDone}. */
    public double workDone() {
        TortureModule module = modules.running();
        return module == null ? 0 : module.workDone();
    }

    /** Any thread may ask. If this stops growing during {@link #run}, the guest is in a loop that makes no access. */
    public long steps() {
        return machine.steps();
    }

    /** Whether it has failed, or has a request that is overdue. Any thread may ask. */
    public boolean isInDoubt() {
        return kernel.console().isAlarmed() || testbed.oracle().isInDoubt();
    }

    /** Makes {@link #run} return soon. Any thread may call it. */
    public void abort() {
        machine.abort();
    }
}

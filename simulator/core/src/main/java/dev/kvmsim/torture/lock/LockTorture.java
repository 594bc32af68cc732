package dev.kvmsim.torture.lock;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.param.CpuList;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.locks.Lock;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.torture.Testbed;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.Torture;
import dev.kvmsim.torture.TortureModule;
import dev.kvmsim.torture.lock.LockType.Trait;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The locktorture module. */
public final class LockTorture implements TortureModule {
    private static final int THREAD_NICE = 19;
    private static final int FIFO_PRIORITY = 50;
    private static final long PATIENCE_NANOS = 3 * Nanos.SECOND;
    private static final long PROBE_PERIOD_NANOS = 50 * Nanos.MILLISECOND;

    private final Kernel kernel;
    private final Settings settings;
    private final Torture torture;
    private final LockType type;
    private final Flavour.Asynchronous rcu;
    private final boolean shared;
    private final long patienceNanos;
    private final Failures failures;
    private final Tally writes;
    private final Tally reads;
    private final Watchdog watchdog;
    private final @Nullable Interrupter interrupter;
    private final Stress stress;
    private final CheckedLock main;

    /** @param rcu the kernel's own RCU */
    public LockTorture(Testbed testbed, LockType type, Flavour.Asynchronous rcu) {
        this.type = type;
        this.rcu = rcu;
        kernel = testbed.kernel();
        settings = kernel.settings();
        torture = new Torture(testbed, LockTortureParams.FRAMEWORK, type.name());
        shared = type.has(Trait.SHARED);
        patienceNanos = PATIENCE_NANOS + settings.get(LockTortureParams.LONG_HOLD);
        failures = new Failures(testbed);
        writes = new Tally(true, LockTortureParams.writers(settings, shared));
        reads = new Tally(false, LockTortureParams.readers(settings, shared));
        Rounds rounds = new Rounds(kernel, writes.threads(), reads.threads());
        watchdog = new Watchdog(testbed, rounds, patienceNanos);

        boolean masks = type.has(Trait.MASKS_INTERRUPTS);
        main = lock("torture_lock", masks);
        interrupter = type.has(Trait.SPINS)
                ? new Interrupter(torture, rounds, lock("torture_irq_lock", true), masks ? main : null)
                : null;
        Booster booster = new Booster(
                kernel,
                LockTortureParams.boosts(settings, type) ? settings.get(LockTortureParams.RT_BOOST_FACTOR) : 0,
                settings.get(LockTortureParams.WRITER_FIFO) ? FIFO_PRIORITY : Task.FAIR);
        List<CheckedLock> nested = locks("torture_nested_", LockTortureParams.nested(settings));
        stress = new Stress(
                torture,
                main,
                nested,
                rounds,
                watchdog,
                booster,
                interrupter == null ? () -> {} : interrupter::aim,
                type.has(Trait.SPINS));
    }

    private CheckedLock lock(String name, boolean masksInterrupts) {
        Lock lock = type.factory().make(kernel, name, new RcuForLocks(rcu));
        return new CheckedLock(kernel, name, lock, masksInterrupts, failures);
    }

    private List<CheckedLock> locks(String prefix, int count) {
        return IntStream.range(0, count)
                .mapToObj(i -> lock(prefix + i, type.has(Trait.MASKS_INTERRUPTS)))
                .toList();
    }

    @Override
    public void start() {
        torture.printStart(LockTortureParams.describe(settings, shared));
        watchdog.start();
        startThreads("lock_torture_writer", writes, LockTortureParams.BIND_WRITERS, stress::runWriter);
        startThreads("lock_torture_reader", reads, LockTortureParams.BIND_READERS, stress::runReader);
        if (type.has(Trait.INHERITS_PRIORITY)) {
            torture.spawn("lock_torture_inversion", this::probeInversions);
        }
        for (int i = settings.get(LockTortureParams.CALL_RCU_CHAINS); i > 0; i--) {
            extendChain(kernel.machine().mark("locktorture: call_rcu() chain extended"));
        }
        torture.startServices("lock_torture_stats", this::printStatistics, true);
    }

    private void startThreads(String name, Tally tally, Param<CpuList> binding, Consumer<Runnable> work) {
        for (int i = 0; i < tally.threads(); i++) {
            int thread = i;
            Runnable body = () -> {
                kernel.scheduler().setNice(kernel.current(), THREAD_NICE);
                if (settings.isGiven(binding)) {
                    kernel.scheduler().setAffinity(kernel.current(), LockTortureParams.cpus(settings, binding));
                }
                work.accept(() -> tally.count(thread));
            };
            if (settings.isGiven(binding)) {
                torture.spawnFixed(name, body);
            } else {
                torture.spawn(name, body);
            }
        }
    }

    private void probeInversions() {
        List<CheckedLock> chain = locks("torture_chain_", InversionProbe.LONGEST_CHAIN);
        InversionProbe probe = new InversionProbe(torture.testbed(), chain, patienceNanos);
        InheritanceProbe forest = settings.get(TestbedParams.WHOLE_API)
                ? new InheritanceProbe(torture.testbed(), locks("torture_forest_", InheritanceProbe.LOCKS))
                : null;
        while (torture.sleep(kernel.machine().draw(2 * PROBE_PERIOD_NANOS)) && torture.awaitRunning()) {
            if (forest != null && kernel.machine().oneIn(2)) {
                forest.runOnce();
            } else {
                probe.runOnce();
            }
        }
    }

    private void extendChain(Mark extended) {
        if (!torture.mustStop()) {
            extended.hit();
            rcu.call(new Callback("call_rcu_chain_cb", () -> extendChain(extended)));
        }
    }

    @Override
    public void stop() {
        torture.stopThreads();
        watchdog.stop();
        if (interrupter != null) {
            interrupter.stop();
        }
        if (settings.get(TestbedParams.QUIET_END)
                && !torture.testbed().shutdown().isAfterFailure()) {
            rcu.synchronize(); // For any interrupt handler that still holds it.
            main.checkFree();
        }
        // Twice, as a callback of a chain or of a lock may have been about to queue another.
        rcu.barrier();
        rcu.barrier();
    }

    private void printStatistics() {
        boolean expectsFairness = settings.get(LockTortureParams.FRAMEWORK.onoffInterval()) <= 0;
        kernel.console().print(writes.line(failures.any(true), expectsFairness));
        if (shared) {
            kernel.console().print(reads.line(failures.any(false), expectsFairness));
        }
    }

    @Override
    public void report() {
        printStatistics();
        torture.printEnd(
                failures.any(true) || failures.any(false),
                "LOCK_HOTPLUG",
                LockTortureParams.describe(settings, shared));
    }

    @Override
    public void setRunnable(boolean runnable) {
        torture.setRunnable(runnable);
    }
}

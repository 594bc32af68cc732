package dev.kvmsim.torture.rcu;

import static dev.kvmsim.torture.rcu.RcuTortureParams.FAKE_WRITERS;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FLOOD_BURSTS;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FLOOD_BURST_GAP;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FLOOD_GAP;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FLOOD_SIZE;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FQS_DURATION;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FQS_HOLDOFF;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FQS_STUTTER;
import static dev.kvmsim.torture.rcu.RcuTortureParams.NOCB_THREADS;
import static dev.kvmsim.torture.rcu.RcuTortureParams.NOCB_TOGGLE;
import static dev.kvmsim.torture.rcu.RcuTortureParams.READ_EXIT_BURST;
import static dev.kvmsim.torture.rcu.RcuTortureParams.READ_EXIT_DELAY;

import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Mark;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.Torture;
import java.util.List;
import java.util.stream.Stream;

/** The threads that check nothing themselves, and are there to stir things up. */
final class SideThreads extends SideTest {
    private static final int BARRIER_RARITY = 64;

    private final Settings settings;
    private final LoadPhases phases;
    private final Counters counters;

    SideThreads(Torture torture, WatchedFlavour flavour, LoadPhases phases, Counters counters) {
        super(torture, flavour);
        this.phases = phases;
        this.counters = counters;
        settings = kernel.settings();
    }

    /** Fake writers wait for grace periods that they have no use for, so that requests overlap. */
    void startFakeWriters(Updates updates) {
        for (int i = settings.get(FAKE_WRITERS); i > 0; i--) {
            torture.spawn("rcu_torture_fakewriter", () -> {
                while (torture.sleep(machine.draw(phases.mix().fakeWriterPauseNanos())) && phases.awaitBurst()) {
                    if (flavour.offers(Flavour.Asynchronous.class) && machine.oneIn(BARRIER_RARITY)) {
                        flavour.barrier();
                    } else {
                        updates.awaitGracePeriod(updates.forMix(phases.mix()));
                    }
                }
            });
        }
    }

    /** Bursts of forced scans, which race with grace periods that end by themselves. */
    void startForcing() {
        long durationNanos = settings.get(FQS_DURATION);
        long holdoffNanos = Math.max(settings.get(FQS_HOLDOFF), Nanos.MICROSECOND);
        if (durationNanos <= 0) {
            return;
        }
        Mark forced = machine.mark("torture: forced a scan");
        torture.spawn("rcu_torture_fqs", () -> {
            while (pause(FQS_STUTTER) && torture.awaitRunning()) {
                for (long endAt = machine.now() + durationNanos; machine.now() < endAt && !torture.mustStop(); ) {
                    forced.hit();
                    flavour.forceQuiescentStates();
                    machine.delay(holdoffNanos);
                    kernel.preemption().reschedulePoint();
                }
            }
        });
    }

    /** Floods of callbacks, as rcutorture made them before it had a forward-progress test. */
    void startFloods() {
        if (Stream.of(FLOOD_BURSTS, FLOOD_SIZE, FLOOD_GAP, FLOOD_BURST_GAP).noneMatch(settings::isGiven)) {
            return;
        }
        boolean sane = settings.get(FLOOD_BURSTS) > 0
                && settings.get(FLOOD_SIZE) > 0
                && settings.get(FLOOD_GAP) > 0
                && settings.get(FLOOD_BURST_GAP) > 0;
        if (!sane || !flavour.offers(Flavour.Asynchronous.class)) {
            torture.print("rcu_torture_cbflood disabled: Bad args or no callbacks");
            return;
        }
        for (int i = Math.ceilDiv(kernel.presentCpus(), 4); i > 0; i--) {
            torture.spawn("rcu_torture_cbflood", () -> {
                while (pause(FLOOD_GAP) && phases.awaitBurst()) {
                    flood();
                }
            });
        }
    }

    private void flood() {
        for (int burst = settings.get(FLOOD_BURSTS); burst > 0 && !torture.mustStop(); burst--) {
            for (int i = settings.get(FLOOD_SIZE); i > 0; i--) {
                flavour.call(new Callback("rcu_torture_cbflood_cb", () -> {}));
                if (i % 1_024 == 0) {
                    machine.delay(2 * Nanos.MICROSECOND);
                    kernel.preemption().reschedulePoint();
                }
            }
            pause(FLOOD_BURST_GAP);
        }
        flavour.barrier();
        counters.floods++;
    }

    /** Episodes of short-lived tasks that read, and read again on their way out. */
    void startReadExits(Reads reads) {
        int burst = settings.get(READ_EXIT_BURST);
        if (burst <= 0) {
            return;
        }
        Runnable child = () -> {
            reads.read(Reads.Origin.TASK, null);
            kernel.tasks().atExit(() -> reads.read(Reads.Origin.EXIT, null));
        };
        torture.spawn("rcu_torture_read_exit", () -> {
            while (torture.awaitRunning()) {
                torture.verbose("rcu_torture_read_exit: Start of episode");
                int atOnce = settings.get(TestbedParams.WHOLE_API) ? 1 + machine.draw(burst) : 1;
                for (int left = burst; left > 0 && !torture.mustStop(); left -= atOnce) {
                    runChildren(child, Math.min(atOnce, left));
                }
                torture.verbose("rcu_torture_read_exit: End of episode");
                pause(READ_EXIT_DELAY);
            }
        });
    }

    private void runChildren(Runnable body, int count) {
        List<Task> children = Stream.generate(() -> kernel.tasks()
                        .create("rcu_torture_read_exit_child", body)
                        .nice(19)
                        .start())
                .limit(count)
                .toList();
        for (Task child : children) {
            kernel.tasks().join(child);
            counters.readExits++;
        }
    }

    /** Switches offloading for the CPUs whose state happens to allow it. Only switches that were made are counted. */
    void startToggling(SystemRcu system) {
        int threads = settings.get(NOCB_THREADS);
        if (threads <= 0) {
            return;
        }
        if (!system.canOffload()) {
            torture.print("rcu_nocb_toggle disabled: This kernel was booted without offloading");
            return;
        }
        for (int i = 0; i < threads; i++) {
            torture.spawn("rcu_nocb_toggle", () -> {
                while (pause(NOCB_TOGGLE) && torture.sleep(machine.draw(10 * Nanos.JIFFY)) && phases.awaitBurst()) {
                    toggle(system, machine.draw(kernel.presentCpus()), machine.oneIn(2));
                }
            });
        }
    }

    private void toggle(SystemRcu system, int cpu, boolean offload) {
        // Linux allows it, but nothing would give such a CPU a tick for its callbacks while it runs in user mode.
        boolean strands = !offload && kernel.tick().nohzFull().contains(cpu);
        if (!strands && system.toggleOffloading(cpu, offload)) {
            counters.offloads += offload ? 1 : 0;
            counters.deoffloads += offload ? 0 : 1;
        }
    }

    private boolean pause(Param<Long> param) {
        return torture.sleep(Math.max(settings.get(param), Nanos.JIFFY));
    }
}

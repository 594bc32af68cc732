package dev.kvmsim.torture.rcu;

import static dev.kvmsim.torture.rcu.RcuTortureParams.BOOST;
import static dev.kvmsim.torture.rcu.RcuTortureParams.BOOST_DURATION;
import static dev.kvmsim.torture.rcu.RcuTortureParams.BOOST_INTERVAL;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FAKE_WRITERS;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FLOOD_BURSTS;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FLOOD_BURST_GAP;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FLOOD_GAP;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FLOOD_SIZE;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FORWARD;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FORWARD_DIVISOR;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FORWARD_HOLDOFF;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FORWARD_NEED_RESCHED;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FQS_DURATION;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FQS_HOLDOFF;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FQS_STUTTER;
import static dev.kvmsim.torture.rcu.RcuTortureParams.FRAMEWORK;
import static dev.kvmsim.torture.rcu.RcuTortureParams.IRQ_READER;
import static dev.kvmsim.torture.rcu.RcuTortureParams.KFREE;
import static dev.kvmsim.torture.rcu.RcuTortureParams.NOCB_THREADS;
import static dev.kvmsim.torture.rcu.RcuTortureParams.NOCB_TOGGLE;
import static dev.kvmsim.torture.rcu.RcuTortureParams.NO_IDLE_HZ;
import static dev.kvmsim.torture.rcu.RcuTortureParams.OBJECT_DEBUG;
import static dev.kvmsim.torture.rcu.RcuTortureParams.READ_EXIT_BURST;
import static dev.kvmsim.torture.rcu.RcuTortureParams.READ_EXIT_DELAY;
import static dev.kvmsim.torture.rcu.RcuTortureParams.STALL;
import static dev.kvmsim.torture.rcu.RcuTortureParams.STALL_BLOCK;
import static dev.kvmsim.torture.rcu.RcuTortureParams.STALL_HOLDOFF;
import static dev.kvmsim.torture.rcu.RcuTortureParams.STALL_IRQS_OFF;
import static dev.kvmsim.torture.rcu.RcuTortureParams.STALL_KTHREAD;
import static dev.kvmsim.torture.rcu.RcuTortureParams.STALL_REPEAT;
import static dev.kvmsim.torture.rcu.RcuTortureParams.UPDATE_GAP;

import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.kernel.param.UnusedSettings;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.ForwardingFlavour;
import dev.kvmsim.rcu.RcuParams;
import dev.kvmsim.rcu.tree.TreeParams;
import dev.kvmsim.torture.TestbedParams;

/** Finds the given parameters of rcutorture that belong to a part of the test which will not run. */
public final class RcuTortureCheck {
    private final Settings settings;
    private final UnusedSettings unused;

    public RcuTortureCheck(Settings settings, UnusedSettings unused) {
        this.settings = settings;
        this.unused = unused;
    }

    /** Those that the kernel or another parameter rules out. */
    public void againstSettings(boolean hasTreeRcu) {
        unused.whenOn(!settings.get(NO_IDLE_HZ), "test_no_idle_hz is off", FRAMEWORK.shuffleInterval());
        unused.whenOn(!settings.get(RcuParams.DEBUG_OBJECTS), "CONFIG_DEBUG_OBJECTS_RCU_HEAD is off", OBJECT_DEBUG);
        unused.when(settings.get(FQS_DURATION) == 0, "fqs_duration is 0", FQS_HOLDOFF, FQS_STUTTER);
        unused.when(settings.get(READ_EXIT_BURST) <= 0, "read_exit_burst is not above 0", READ_EXIT_DELAY);
        unused.when(settings.get(BOOST) == 0, "test_boost is 0", BOOST_INTERVAL, BOOST_DURATION);
        unused.whenOn(
                settings.get(FAKE_WRITERS) == 0 && !settings.get(TestbedParams.WHOLE_API),
                "nfakewriters is 0",
                UPDATE_GAP);
        stalls(hasTreeRcu);
        noForwardProgress(stalls(), "the stall test runs in place of the forward-progress test");
        noForwardProgress(settings.get(FORWARD) == 0, "fwd_progress is 0");
        toggling();
    }

    /** Those that the flavour rules out. {@code scans} says whether it has scans that can be forced. */
    public void againstFlavour(String type, Flavour flavour, boolean scans) {
        ForwardingFlavour asked = new ForwardingFlavour(flavour) {};
        for (UpdateKind kind : UpdateKind.ALL) {
            unused.whenOn(
                    !kind.isOfferedBy(asked), type + " has no " + kind.description() + " grace periods", kind.param());
        }
        boolean synchronous = !flavour.offers(Flavour.Asynchronous.class);
        unused.whenOn(
                synchronous,
                type + " has no callbacks",
                FLOOD_BURSTS,
                FLOOD_SIZE,
                FLOOD_GAP,
                FLOOD_BURST_GAP,
                OBJECT_DEBUG,
                KFREE);
        unused.whenOn(
                !flavour.traits().contains(Flavour.Trait.IRQ_READERS),
                type + " has no readers in interrupts",
                IRQ_READER);
        unused.whenOn(!scans, "only Tree RCU has scans to force", FQS_DURATION, FQS_HOLDOFF, FQS_STUTTER);
        noForwardProgress(!ForwardProgressTest.suits(flavour), type + " has no forward-progress test");
        unused.whenOn(
                !flavour.offers(Flavour.Polled.class),
                "the boost test needs polled grace periods",
                BOOST,
                BOOST_INTERVAL,
                BOOST_DURATION);
        unused.whenOn(
                settings.get(BOOST) == 1 && !flavour.traits().contains(Flavour.Trait.BOOSTS),
                "this flavour does not boost and test_boost is not 2",
                BOOST,
                BOOST_INTERVAL,
                BOOST_DURATION);
    }

    private boolean stalls() {
        return settings.get(STALL) > 0 || settings.get(STALL_KTHREAD) > 0;
    }

    private void stalls(boolean hasTreeRcu) {
        long durationNanos = settings.get(FRAMEWORK.shutdown());
        unused.whenOn(!hasTreeRcu, "Tiny RCU has no kthread", STALL_KTHREAD);
        unused.whenOn(
                durationNanos > 0 && settings.get(STALL_HOLDOFF) >= durationNanos,
                "the test ends within " + settings.describe(STALL_HOLDOFF),
                STALL,
                STALL_KTHREAD);
        unused.when(!stalls(), "no stall is asked for", STALL_HOLDOFF, STALL_REPEAT);
        unused.whenOn(settings.get(STALL) == 0, "stall_cpu is 0", STALL_IRQS_OFF, STALL_BLOCK);
        unused.whenOn(settings.get(STALL_IRQS_OFF), "stall_cpu_irqsoff is on", STALL_BLOCK);
    }

    private void noForwardProgress(boolean none, String reason) {
        unused.when(none && settings.get(FORWARD) != 0, reason, FORWARD);
        unused.when(none, reason, FORWARD_DIVISOR, FORWARD_HOLDOFF, FORWARD_NEED_RESCHED);
    }

    private void toggling() {
        boolean hotplug = settings.get(KernelParams.HOTPLUG_CPU) && settings.get(FRAMEWORK.onoffInterval()) > 0;
        unused.when(settings.get(NOCB_THREADS) <= 0, "nocbs_nthreads is not above 0", NOCB_TOGGLE);
        unused.whenOn(
                !TreeParams.mayOffload(settings), "this kernel boots without offloading", NOCB_THREADS, NOCB_TOGGLE);
        unused.whenOn(!hotplug, "only offline CPUs are switched and none goes offline", NOCB_THREADS, NOCB_TOGGLE);
    }
}

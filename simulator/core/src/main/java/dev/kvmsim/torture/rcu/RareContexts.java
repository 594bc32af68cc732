package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.Preemption;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.Polling;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.torture.Torture;
import java.util.ArrayList;
import java.util.List;

/** Makes requests from the legal contexts that no other thread uses, and while other tasks depend on the caller. */
final class RareContexts extends SideTest {
    private static final int THREADS = 2;
    private static final int LONGEST_RUN = 6;
    private static final int POLLS = 8;
    private static final long LONGEST_MASKED_NANOS = 2 * Nanos.MILLISECOND;

    /** The Tasks flavours' own threads take the hotplug lock, and nothing is known of a plugin's. */
    private static final String WAITS_UNDER_HOTPLUG_LOCK = "rcu|srcud?";

    private final LoadPhases phases;
    private final List<Runnable> uses = new ArrayList<>();

    RareContexts(Torture torture, WatchedFlavour flavour, LoadPhases phases, SystemRcu system) {
        super(torture, flavour);
        this.phases = phases;
        if (flavour.offers(Flavour.Asynchronous.class) && flavour.traits().contains(Flavour.Trait.IRQ_READERS)) {
            uses.addAll(List.of(
                    () -> withIrqsOff(this::callSome),
                    this::callWithBhOff,
                    this::callWithPreemptionOff,
                    () -> inReader(this::callSome)));
        }
        if (!flavour.pollings().isEmpty() && flavour.traits().contains(Flavour.Trait.IRQ_READERS)) {
            uses.add(() -> pollWithIrqsOff(
                    flavour.pollings().get(machine.draw(flavour.pollings().size()))));
        }
        if (flavour.traits().contains(Flavour.Trait.SLEEPING_READERS)) {
            uses.add(() -> inReader(machine.oneIn(2) ? system::synchronize : system::synchronizeExpedited));
        }
        if (torture.type().matches(WAITS_UNDER_HOTPLUG_LOCK)) {
            uses.add(this::waitUnderHotplugLock);
        }
        uses.addAll(flavour.otherWaits());
        uses.addAll(flavour.otherUses());
    }

    void start() {
        for (int i = 0; i < THREADS && !uses.isEmpty(); i++) {
            torture.spawn("rcu_torture_contexts", () -> {
                while (torture.sleep(machine.draw(phases.mix().fakeWriterPauseNanos())) && phases.awaitBurst()) {
                    uses.get(machine.draw(uses.size())).run();
                }
            });
        }
    }

    /** A run of callbacks, which may pass a limit on a queue's length or rate. */
    private void callSome() {
        int lazyQuarters = machine.draw(5);
        for (int left = 1 << machine.draw(LONGEST_RUN); left > 0; left--) {
            Callback callback = new Callback("rcu_torture_contexts_cb", () -> {});
            if (machine.draw(4) < lazyQuarters) {
                flavour.callLazily(callback);
            } else {
                flavour.call(callback);
            }
        }
    }

    /** No interrupt brings this CPU a barrier for a while, so the cookie has only the ordering that its own code gives. */
    private <C> void pollWithIrqsOff(Polling<C> polling) {
        machine.disableIrqs();
        C cookie = polling.snapshot();
        machine.delay(machine.draw(LONGEST_MASKED_NANOS));
        boolean expired = polling.hasExpired(cookie);
        machine.enableIrqs();
        kernel.preemption().preemptIfDue();
        for (int left = POLLS; left > 0 && !expired; left--) {
            kernel.tasks().sleep(machine.draw(Nanos.JIFFY));
            expired = polling.hasExpired(cookie);
        }
    }

    private void callWithBhOff() {
        Preemption preemption = kernel.preemption();
        preemption.disableBh();
        callSome();
        preemption.enableBh();
    }

    private void callWithPreemptionOff() {
        Preemption preemption = kernel.preemption();
        preemption.disable();
        callSome();
        preemption.enable();
    }

    private void inReader(Runnable action) {
        flavour.inReader("reader that makes requests", action);
    }

    private void waitUnderHotplugLock() {
        kernel.hotplug().lock().readLock();
        if (machine.oneIn(2)) {
            flavour.synchronize();
        } else {
            flavour.synchronizeExpedited();
        }
        kernel.hotplug().lock().readUnlock();
    }
}

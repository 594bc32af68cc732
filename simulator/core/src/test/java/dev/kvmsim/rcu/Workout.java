package dev.kvmsim.rcu;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.TestKernel;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Runs readers against every way in which a flavour can wait, while CPUs come and go. Each updater stores to one cell
 * before a grace period and to another after it, and no reader may see the second store without the first.
 */
public final class Workout {
    private record Pair(Cell before, Cell after) {}

    private final TestKernel guest;
    private final Kernel kernel;
    private final Machine machine;
    private final Flavour flavour;
    private final List<Pair> pairs = new ArrayList<>();
    private final List<Task> updaters = new ArrayList<>();
    private final int updates;
    private boolean stopping;

    public Workout(TestKernel guest, Flavour flavour, int updates) {
        this.guest = guest;
        this.flavour = flavour;
        this.updates = updates;
        kernel = guest.kernel;
        machine = guest.machine;
    }

    public void run(boolean hotplug) {
        guest.run(() -> {
            startUpdaters();
            List<Task> others = new ArrayList<>();
            for (int i = 0; i < kernel.presentCpus(); i++) {
                others.add(kernel.tasks().spawn("reader", this::keepReading));
            }
            if (hotplug && kernel.hotplug().isSupported()) {
                others.add(kernel.tasks().spawn("onoff", this::keepUnplugging));
            }
            updaters.forEach(kernel.tasks()::join);
            stopping = true;
            others.forEach(kernel.tasks()::join);
        });
    }

    private void startUpdaters() {
        startUpdater(flavour::synchronize);
        if (flavour instanceof Flavour.Expedited expedited) {
            startUpdater(expedited::synchronizeExpedited);
        }
        if (flavour instanceof Flavour.Asynchronous asynchronous) {
            startUpdater(() -> Callback.awaitThrough(kernel, asynchronous::call));
            startUpdater(() -> callAndBarrier(asynchronous));
            startUpdater(() -> callAndBarrier(asynchronous));
        }
        if (flavour instanceof Flavour.Polled polled) {
            polled.pollings().forEach(polling -> startUpdater(() -> poll(polling)));
        }
    }

    private void callAndBarrier(Flavour.Asynchronous asynchronous) {
        Cell ran = machine.cell("test.ran", 0);
        asynchronous.call(new Callback("test", () -> ran.writeOnce(true)));
        asynchronous.barrier();
        assertThat(ran.isSetOnce())
                .as("callback ran before the barrier returned")
                .isTrue();
    }

    private <C> void poll(Polling<C> polling) {
        if (machine.oneIn(2)) {
            polling.waitUnlessExpired(polling.snapshot());
            return;
        }
        C cookie = polling.start();
        while (!polling.hasExpired(cookie)) {
            kernel.tasks().sleepJiffies(1);
        }
    }

    private void startUpdater(Runnable gracePeriod) {
        Pair pair = new Pair(machine.cell("test.before", 0), machine.cell("test.after", 0));
        pairs.add(pair);
        updaters.add(kernel.tasks().spawn("updater", () -> {
            for (int update = 1; update <= updates; update++) {
                pair.before().writeOnce(update);
                gracePeriod.run();
                pair.after().writeOnce(update);
                kernel.tasks().sleep(machine.draw(2 * Nanos.MILLISECOND));
            }
        }));
    }

    private void keepReading() {
        while (!stopping) {
            machine.delayUntilMoment(machine.draw(300 * Nanos.MICROSECOND));
            if (machine.oneIn(50)) {
                kernel.tasks()
                        .join(kernel.tasks()
                                .spawn("exiting", () -> kernel.tasks().atExit(this::read)));
            } else {
                read();
            }
            if (machine.oneIn(4)) {
                kernel.tasks().sleep(machine.draw(Nanos.MILLISECOND));
            }
        }
    }

    private void read() {
        int token = flavour.readLock();
        long[] seen = new long[pairs.size()];
        Arrays.setAll(seen, i -> pairs.get(i).before().readOnce());
        if (flavour.traits().contains(Flavour.Trait.SLEEPING_READERS) && machine.oneIn(30)) {
            kernel.tasks().sleep(machine.draw(20 * Nanos.MILLISECOND));
        } else if (machine.oneIn(2)) {
            machine.delay(machine.draw(machine.oneIn(50) ? 20 * Nanos.MILLISECOND : 200 * Nanos.MICROSECOND));
        }
        for (int i = 0; i < seen.length; i++) {
            long after = pairs.get(i).after().readOnce();
            kernel.console().warnIf(after > seen[i], "a reader spanned a grace period");
        }
        flavour.readUnlock(token);
    }

    private void keepUnplugging() {
        while (!stopping) {
            int cpu = machine.draw(kernel.presentCpus());
            if (kernel.hotplug().isOnline(cpu)) {
                kernel.hotplug().takeDown(cpu);
            } else {
                kernel.hotplug().bringUp(cpu);
            }
            kernel.tasks().sleep(machine.draw(50 * Nanos.MILLISECOND));
        }
    }
}

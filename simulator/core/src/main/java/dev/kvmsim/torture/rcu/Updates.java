package dev.kvmsim.torture.rcu;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Polling;
import dev.kvmsim.torture.TestbedParams;
import java.util.List;

/** The kinds of update that this run uses, and how to wait for a grace period by each. */
final class Updates {
    private static final long SPIN_NANOS = Nanos.MILLISECOND;
    private static final int MOST_SPINS = 16;
    private static final int LOOKS = 4;
    private static final int LAG_DOUBLINGS = 6;

    private final Kernel kernel;
    private final Machine machine;
    private final WatchedFlavour flavour;
    private final List<UpdateKind> asked;
    private final List<UpdateKind> kinds;
    private final boolean checksOrdering;

    Updates(Kernel kernel, WatchedFlavour flavour) {
        this.kernel = kernel;
        this.flavour = flavour;
        machine = kernel.machine();
        checksOrdering = kernel.settings().get(TestbedParams.CHECK_ORDERING);
        asked = UpdateKind.ALL.stream()
                .filter(kind -> kernel.settings().get(kind.param()))
                .toList();
        List<UpdateKind> usable =
                asked.stream().filter(kind -> kind.isOfferedBy(flavour)).toList();
        kinds = usable.isEmpty()
                ? UpdateKind.ALL.stream()
                        .filter(kind -> kind.isOfferedBy(flavour))
                        .toList()
                : usable;
    }

    void announce() {
        asked.stream()
                .filter(kind -> !kinds.contains(kind))
                .forEach(kind -> kernel.console()
                        .print(
                                "rcu_torture_write_types: %s without primitives.",
                                kind.param().shortName()));
        kinds.forEach(kind -> kernel.console().print("rcu_torture_write_types: Testing %s GPs.", kind.description()));
        kernel.console().print("rcu_torture_write_types: Testing %d update types.", kinds.size());
    }

    /**
     * Mostly callbacks, the one kind that does not hold the writer up. But each keeps an element for ten grace periods,
     * so when few are left the writer waits.
     */
    UpdateKind forWriter(boolean elementsAreScarce) {
        if (!elementsAreScarce && kinds.contains(UpdateKind.CALLBACK) && !machine.oneIn(4)) {
            return UpdateKind.CALLBACK;
        }
        UpdateKind kind = any();
        while (elementsAreScarce && kind == UpdateKind.CALLBACK && kinds.size() > 1) {
            kind = any();
        }
        return kind;
    }

    UpdateKind any() {
        return kinds.get(machine.draw(kinds.size()));
    }

    UpdateKind forMix(WorkloadMix mix) {
        return mix.favourite() < 0 ? any() : kinds.get(mix.favourite() % kinds.size());
    }

    void awaitGracePeriod(UpdateKind kind) {
        if (isEager()) {
            spinUntilMoment();
            machine.delay(machine.draw(Nanos.MICROSECOND << machine.draw(LAG_DOUBLINGS)));
        }
        switch (kind.method()) {
            case CALLBACK -> Callback.awaitThrough(kernel, flavour::call);
            case SYNCHRONOUS -> flavour.synchronize();
            case EXPEDITED -> flavour.synchronizeExpedited();
            case CONDITIONAL -> awaitConditionally(requireNonNull(kind.polling(flavour)));
            case POLLED -> poll(requireNonNull(kind.polling(flavour)));
        }
    }

    private <C> void awaitConditionally(Polling<C> polling) {
        C cookie = polling.snapshot();
        if (isEager()) {
            spinUntilExpired(polling, cookie);
        } else {
            kernel.tasks().sleep(machine.draw(16 * Nanos.JIFFY));
        }
        polling.waitUnlessExpired(cookie);
    }

    private <C> void poll(Polling<C> polling) {
        long startedAt = machine.now();
        C cookie = polling.start();
        if (isEager() && spinUntilExpired(polling, cookie)) {
            return;
        }
        while (!polling.hasExpired(cookie)) {
            kernel.tasks().sleep(machine.draw(4 * Nanos.JIFFY + (machine.now() - startedAt) / 2));
        }
    }

    /** A sleep ends with a full barrier, which would stand in for any that the flavour lacks. An eager caller spins instead. */
    private boolean isEager() {
        return checksOrdering && machine.oneIn(2);
    }

    private void spinUntilMoment() {
        kernel.preemption().reschedulePoint();
        machine.delayUntilMoment(SPIN_NANOS);
    }

    /** Looks a few times just after each moment, such as the end of a grace period. It gives up after some milliseconds. */
    private <C> boolean spinUntilExpired(Polling<C> polling, C cookie) {
        for (int spins = 0; spins < MOST_SPINS; spins++) {
            spinUntilMoment();
            for (int look = 0; look < LOOKS; look++) {
                if (polling.hasExpired(cookie)) {
                    return true;
                }
                machine.delay(machine.draw(Nanos.MICROSECOND << look));
            }
        }
        return false;
    }
}

package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.kernel.memory.Block;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.DeferredFree;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.Sequence;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.torture.Oracle;
import dev.kvmsim.torture.Testbed;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** After every thread has stopped: requests must end with nothing to hurry them, and grace periods must then cease. */
final class QuietEnd {
    /** Lazy callbacks may be held back for a minute. */
    private static final long LAZY_NANOS = 70 * Nanos.SECOND;

    /** Tiny RCU needs only a context switch. This is well below the second after which user space brings one anyway. */
    private static final long TINY_NANOS = 200 * Nanos.MILLISECOND;

    private static final long SETTLING_NANOS = 20 * Nanos.SECOND;
    private static final long LOOK_NANOS = 200 * Nanos.MILLISECOND;
    private static final long LONGEST_GAP_NANOS = 20 * Nanos.MILLISECOND;
    private static final int MOST_REQUESTS = 8;
    private static final int UNAIDED_REQUESTS = 3;
    private static final int OBJECT_BYTES = 64;

    private final Testbed testbed;
    private final Kernel kernel;
    private final Machine machine;
    private final Oracle oracle;
    private final WatchedFlavour flavour;

    QuietEnd(Testbed testbed, WatchedFlavour flavour) {
        this.testbed = testbed;
        this.flavour = flavour;
        kernel = testbed.kernel();
        machine = kernel.machine();
        oracle = testbed.oracle();
    }

    /** Returns whether all is quiet. {@code testsSystem} says that the flavour is the kernel's own RCU. */
    boolean check(SystemRcu system, boolean testsSystem) {
        long unaidedNanos = testsSystem && !system.hasGracePeriodThread() ? TINY_NANOS : LAZY_NANOS;
        for (int left = UnaidedRequest.suits(flavour) ? UNAIDED_REQUESTS : 0; left > 0; left--) {
            testbed.moveToAnyCpu();
            if (!new UnaidedRequest(kernel, flavour, unaidedNanos).ends()) {
                return failOldest("a request from an idle CPU is kept waiting");
            }
        }
        if (flavour.offers(Flavour.Asynchronous.class)) {
            leaveLazyWork(() -> flavour.callLazily(new Callback("rcu_torture_lazy_cb", () -> {})));
        }
        DeferredFree kfree = RcuTortureParams.testsKfree(kernel.settings()) && system.canFreeFor(flavour)
                ? system.kfreeRcu(flavour, false)
                : null;
        if (kfree != null) {
            leaveLazyWork(() -> free(kfree));
        }
        if (!within(LAZY_NANOS, () -> oldest() == null)) {
            return failOldest("lazy work is never done on an idle machine");
        }
        if (kfree != null) {
            kfree.close();
        }
        // For Tiny RCU every context switch is a grace period.
        return !system.hasGracePeriodThread()
                || within(SETTLING_NANOS, this::standsStill)
                || fail("grace periods go on with nothing to wait for", "every request has ended");
    }

    private Ledger.@Nullable Entry oldest() {
        return flavour.oldestUrgent() != null ? flavour.oldestUrgent() : flavour.oldestLazy();
    }

    private void leaveLazyWork(Runnable request) {
        for (int left = 1 + machine.draw(MOST_REQUESTS); left > 0; left--) {
            if (machine.oneIn(2)) {
                testbed.moveToAnyCpu();
            }
            request.run();
            kernel.tasks().sleep(machine.draw(LONGEST_GAP_NANOS));
        }
        kernel.scheduler().setAffinity(kernel.current(), CpuMask.ALL);
    }

    private void free(DeferredFree kfree) {
        Block block = Allocator.of(kernel).allocate("rcu_torture_kfree", OBJECT_BYTES);
        block.onFree(flavour.beginWait("kfree_rcu"));
        kfree.free(block);
    }

    private boolean standsStill() {
        long sequence = flavour.sequence();
        kernel.tasks().sleep(LOOK_NANOS);
        return !Sequence.inProgress(sequence) && flavour.sequence() == sequence;
    }

    private boolean within(long nanos, BooleanSupplier condition) {
        for (long giveUpAt = machine.now() + nanos;
                machine.now() < giveUpAt;
                kernel.tasks().sleep(LOOK_NANOS)) {
            if (condition.getAsBoolean()) {
                return true;
            }
        }
        return condition.getAsBoolean();
    }

    private boolean failOldest(String cause) {
        String detail =
                oldest() == null ? "it ended only when a task ran" : "the request: " + oldest() + ", and not ended";
        Optional.ofNullable(oldest()).ifPresent(oracle::blame);
        return fail(cause, detail);
    }

    private boolean fail(String cause, String detail) {
        oracle.report("gp-hang", cause, detail);
        flavour.dumpState();
        return false;
    }
}

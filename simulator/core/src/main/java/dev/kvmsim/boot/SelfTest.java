package dev.kvmsim.boot;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.kernel.memory.Block;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.Polling;
import dev.kvmsim.rcu.RcuParams;
import dev.kvmsim.rcu.Srcu;
import dev.kvmsim.rcu.kfree.KfreeRcu;
import java.util.ArrayList;
import java.util.List;

/** {@code rcupdate.rcu_self_test}: uses RCU while only CPU 0 is up, and checks the outcome once the others are. */
final class SelfTest {
    private final Kernel kernel;
    private final Console console;
    private final List<Runnable> checks = new ArrayList<>();
    private int callbacks;

    /** Sets the test up if it is wanted. Returns what the init task must run after the boot. */
    static Runnable install(Kernel kernel, Algorithms algorithms) {
        if (!kernel.settings().get(RcuParams.SELF_TEST)) {
            return () -> {};
        }
        return new SelfTest(kernel, algorithms.system(), algorithms.srcu(false))::verify;
    }

    /** Build it before the boot. */
    SelfTest(Kernel kernel, Flavour.Asynchronous rcu, Srcu srcu) {
        this.kernel = kernel;
        console = kernel.console();
        kernel.whenRunning(() -> {
            console.print("Running RCU self tests");
            srcu.readUnlock(srcu.readLock());
            poll(srcu.pollings().getFirst(), srcu);
            call("call_rcu()", rcu);
            call("call_srcu()", srcu);
            free(rcu);
        });
    }

    void verify() {
        checks.forEach(Runnable::run);
    }

    private void call(String name, Flavour.Asynchronous flavour) {
        int[] runs = {0};
        flavour.call(new Callback("test_callback", () -> {
            runs[0]++;
            console.print("RCU test callback executed %d", ++callbacks);
        }));
        checks.add(() -> {
            flavour.barrier();
            require(runs[0] == 1, name);
        });
    }

    /** The callback that is queued after the cookie is taken needs a grace period that is no earlier. */
    private <C> void poll(Polling<C> polling, Srcu srcu) {
        C cookie = polling.start();
        checks.add(() -> {
            srcu.barrier();
            require(polling.hasExpired(cookie), "start_poll_synchronize_srcu()");
        });
    }

    private void free(Flavour.Asynchronous rcu) {
        KfreeRcu kfree = new KfreeRcu(kernel, rcu);
        Block block = Allocator.of(kernel).allocate("early_boot_kfree_rcu", 16);
        kfree.free(block);
        checks.add(() -> {
            kfree.close();
            require(block.isFreed(), "kfree_rcu()");
        });
    }

    private void require(boolean passed, String name) {
        console.warnIf(!passed, name + " has failed boot-time tests");
    }
}

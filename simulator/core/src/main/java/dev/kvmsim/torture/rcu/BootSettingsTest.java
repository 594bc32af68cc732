package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.rcu.Callback;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.rcu.tree.TreeParams;
import dev.kvmsim.torture.Oracle;
import dev.kvmsim.torture.Testbed;
import java.util.List;
import java.util.stream.IntStream;

/** Checks, before anything can change them, that Tree RCU has done what its boot parameters promise. */
final class BootSettingsTest {
    /** The kthreads that {@code rcutree.kthread_prio} is documented for in every configuration. */
    private static final String PRIORITISED = "rcu_(preempt|sched)|rcu(b|og)/\\d+";

    private static final String KIND = "warning";

    private final Kernel kernel;
    private final Settings settings;
    private final Oracle oracle;
    private final SystemRcu system;

    BootSettingsTest(Testbed testbed, SystemRcu system) {
        this.system = system;
        kernel = testbed.kernel();
        settings = kernel.settings();
        oracle = testbed.oracle();
    }

    void run() {
        if (system.hasGracePeriodThread()) {
            checkPriorities();
            checkOffloading();
        }
    }

    private void checkPriorities() {
        int least = settings.get(TreeParams.KTHREAD_PRIO);
        for (Task task : kernel.tasks().peekAll()) {
            if (task.name().matches(PRIORITISED) && task.ownPriority() < least) {
                oracle.report(
                        KIND,
                        "a kthread of RCU lacks the priority that it was booted with",
                        task + " has " + task.ownPriority() + ", and rcutree.kthread_prio is " + least);
            }
        }
    }

    /** A CPU stops being offloaded only after its callbacks have run, so this need not wait. */
    private void checkOffloading() {
        List<Integer> offloaded = IntStream.range(0, kernel.presentCpus())
                .filter(cpu -> settings.get(TreeParams.NOCB)
                        && settings.get(TreeParams.NOCBS).contains(cpu, kernel.possibleCpus()))
                .boxed()
                .toList();
        if (offloaded.isEmpty()) {
            return;
        }
        int cpu = offloaded.get(kernel.machine().draw(offloaded.size()));
        kernel.scheduler().setAffinity(kernel.current(), CpuMask.only(cpu));
        if (kernel.machine().cpu() == cpu) {
            system.call(new Callback("rcu_torture_offloaded_cb", () -> {
                if (kernel.preemption().inSoftirq() || kernel.current().name().startsWith("rcuc/")) {
                    oracle.report(KIND, "an offloaded CPU ran its own callback", "rcu_nocbs lists CPU " + cpu);
                }
            }));
        }
        kernel.scheduler().setAffinity(kernel.current(), CpuMask.ALL);
    }
}

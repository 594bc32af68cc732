package dev.kvmsim.linux;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.memory.Remedy;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.DeferredFree;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.rcu.tree.TreeParams;
import dev.kvmsim.torture.TestbedParams;
import java.util.Set;

/** The image's Tree or Tiny RCU. */
final class LinuxRcu extends LinuxFlavour implements SystemRcu {
    private static final int BY_PARAMETER_RARITY = 16;

    LinuxRcu(Stage stage) {
        super(stage, "rcu", traitsOf(stage.kernel().settings()));
        stage.image()
                .addressOf("rcu_state", ".expedited_sequence")
                .ifPresent(address -> followGracePeriods("rcu: expedited grace period", () -> address));
        LateWaiters.serve(stage, () -> threads.call(entry("normal_start")));
    }

    private static Set<Trait> traitsOf(Settings settings) {
        return settings.get(TreeParams.BOOST)
                ? Set.of(Trait.IRQ_READERS, Trait.ATOMIC_SECTIONS_ARE_READERS, Trait.BOOSTS)
                : Set.of(Trait.IRQ_READERS, Trait.ATOMIC_SECTIONS_ARE_READERS);
    }

    @Override
    public void barrier() {
        Entry byParameter = find("barrier_by_parameter");
        Kernel kernel = stage.kernel();
        if (byParameter != null
                && kernel.settings().get(TestbedParams.WHOLE_API)
                && kernel.machine().oneIn(BY_PARAMETER_RARITY)) {
            threads.call(byParameter);
        } else {
            super.barrier();
        }
    }

    @Override
    public void forceQuiescentStates() {
        Entry force = find("force");
        if (force != null) {
            threads.call(force);
        }
    }

    /** Of the flavours with callbacks, only RCU itself counts atomic sections among its readers. */
    @Override
    public boolean canFreeFor(Flavour flavour) {
        return flavour.offers(Flavour.Asynchronous.class) && flavour.traits().equals(traits());
    }

    @Override
    public DeferredFree kfreeRcu(Flavour.Asynchronous flavour, boolean prompt) {
        return new LinuxKfreeRcu(stage, prompt);
    }

    @Override
    public boolean hasKnownInversion() {
        return stage.kernel().tasks().peekAll().stream()
                .filter(task -> task.isOnRunQueue() && !task.isRunning())
                .flatMap(task -> stage.kernel().console().stackOf(task).stream())
                .anyMatch(frame -> stage.places().has(frame.split(" ", 2)[0], Remedy.EXCUSE_PREEMPTION));
    }

    @Override
    public boolean canOffload() {
        return find("toggle") != null && TreeParams.mayOffload(stage.kernel().settings());
    }

    @Override
    public boolean toggleOffloading(int cpu, boolean offloaded) {
        return threads.call(entry("toggle"), cpu, offloaded ? 1 : 0) != 0;
    }

    @Override
    public boolean hasGracePeriodThread() {
        return find("hold_kthread") != null;
    }

    @Override
    public void holdGracePeriodThread(long nanos) {
        threads.call(entry("hold_kthread"), Math.min(nanos / Nanos.JIFFY, Integer.MAX_VALUE));
    }
}

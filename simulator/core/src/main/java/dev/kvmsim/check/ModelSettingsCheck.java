package dev.kvmsim.check;

import dev.kvmsim.boot.Flavours;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.kernel.param.UnusedSettings;
import dev.kvmsim.rcu.RcuParams;
import dev.kvmsim.rcu.kfree.KfreeParams;
import dev.kvmsim.rcu.tree.TreeParams;
import dev.kvmsim.torture.rcu.RcuTortureParams;
import java.util.ArrayList;
import java.util.List;

/** Finds the given parameters of the models that will do nothing. */
public final class ModelSettingsCheck {
    private final Settings settings;
    private final UnusedSettings unused;
    private final List<String> notes = new ArrayList<>();

    private ModelSettingsCheck(Settings settings) {
        this.settings = settings;
        unused = new UnusedSettings(settings);
    }

    public static List<String> run(Suite suite, Settings settings) {
        ModelSettingsCheck check = new ModelSettingsCheck(settings);
        check.treeRcu();
        check.notes.addAll(UnusedFlavours.notes(suite, settings));
        if (suite != Suite.RCUSCALE) {
            check.kfree(suite);
        }
        check.notes.addAll(check.unused.notes());
        return check.notes;
    }

    private void treeRcu() {
        unused.when(
                settings.get(TreeParams.NOCB)
                        && !settings.text(TreeParams.NOCBS).isEmpty()
                        && !SettingsCheck.listsCpuFrom(settings, 0, TreeParams.NOCBS),
                "it lists no CPU of the guest's " + KernelParams.presentCpus(settings),
                TreeParams.NOCBS);
        needs(TreeParams.NOCB, TreeParams.NOCBS, TreeParams.NOCB_STRIDE, TreeParams.NOBYPASS_LIMIT);
        needs(TreeParams.LAZY, TreeParams.ENABLE_LAZY, TreeParams.LAZY_FLUSH);
        needs(KernelParams.NO_HZ_FULL, TreeParams.NOHZ_PATIENCE);
        needs(TreeParams.BOOST, TreeParams.BOOST_DELAY);
        unused.whenOn(!TreeParams.mayOffload(settings), "no CPU is offloaded: see rcu_nocbs", TreeParams.LAZY);
        unused.whenOn(settings.get(RcuParams.NORMAL), "rcupdate.rcu_normal overrides it", RcuParams.EXPEDITED);
        unused.whenOn(
                Flavours.isTiny(settings),
                "this kernel has Tiny RCU and Tiny SRCU",
                TreeParams.FANOUT,
                TreeParams.CONFIG_FANOUT_LEAF,
                TreeParams.EQS_DEBUG);
    }

    private void kfree(Suite suite) {
        boolean tortured = suite == Suite.RCU
                && RcuTortureParams.testsKfree(settings)
                && Flavours.hasCallbacks(settings.text(Flavours.TORTURE_TYPE));
        for (Param<?> param : KfreeParams.all()) {
            if (settings.isGiven(param) && !tortured) {
                notes.add(param.name() + " has no effect, as this test does not use kfree_rcu()");
            }
        }
    }

    private void needs(Param<Boolean> option, Param<?>... dependants) {
        for (Param<?> dependant : dependants) {
            if (settings.isGiven(dependant) && !settings.get(option)) {
                notes.add(dependant.name() + " has no effect without " + option.name());
            }
        }
    }
}

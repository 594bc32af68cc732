package dev.kvmsim.linux;

import dev.kvmsim.boot.Algorithms;
import dev.kvmsim.boot.Reach;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.kernel.param.UnusedSettings;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.RcuParams;
import dev.kvmsim.rcu.Srcu;
import dev.kvmsim.rcu.SystemRcu;
import dev.kvmsim.torture.Testbed;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.TortureModule;
import dev.kvmsim.torture.lock.LockType;
import dev.kvmsim.torture.rcu.RcuTortureParams;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** The flavours of one image in one guest. Linux's own checkers are compiled into it. */
final class LinuxAlgorithms implements Algorithms {
    private final Stage stage;
    private final SourceCode source;
    private final LinuxRcu system;

    LinuxAlgorithms(Stage stage, SourceCode source) {
        this.stage = stage;
        this.source = source;
        system = new LinuxRcu(stage);
        Entry duringBoot = stage.threads().find("sim_request_during_boot");
        Kernel kernel = stage.kernel();
        if (duringBoot != null
                && kernel.settings().get(TestbedParams.WHOLE_API)
                && stage.threads().find(LinuxDriver.UNLOAD) == null
                && kernel.machine().oneIn(2)) {
            stage.threads().callAside(duringBoot, kernel.machine().draw(Integer.MAX_VALUE), 0, 0);
        }
    }

    /** Notes on the parts of rcutorture that this subject leaves out. Throws {@link BadSetting} if one cannot be. */
    static List<String> notes(Settings settings) {
        if (settings.get(RcuTortureParams.OBJECT_DEBUG) && settings.get(RcuParams.DEBUG_OBJECTS)) {
            throw new BadSetting(RcuTortureParams.OBJECT_DEBUG.name()
                    + " needs --driver linux, as it must queue one rcu_head twice");
        }
        String type = settings.text(Suite.RCU.type());
        UnusedSettings unused = new UnusedSettings(settings);
        unused.whenOn(
                !type.matches("(rcu|rcu_bh|sched)"),
                "Linux's kfree_rcu() waits for no readers but RCU's",
                RcuTortureParams.KFREE);

        List<String> notes = new ArrayList<>(unused.notes());
        if (type.equals("trivial")) {
            notes.add("torture_type=trivial is the test's own, so it tests none of the tree's flavours");
        }
        return notes;
    }

    @Override
    public SystemRcu system() {
        return system;
    }

    @Override
    public Srcu srcu(boolean dynamic) {
        return new LinuxSrcu(stage, dynamic ? "srcud" : "srcu");
    }

    @Override
    public Flavour tasks(String type) {
        String name = type.replace('-', '_');
        if (stage.threads().find("sim_" + name + "_read_lock") == null) {
            String option = "CONFIG_FORCE_" + name.replace("tracing", "trace").toUpperCase(Locale.ROOT) + "_RCU";
            throw new BadSetting("torture_type=" + type + " is not in this kernel; it needs CONFIG_RCU_EXPERT=y and "
                    + option + "=y");
        }
        Flavour.Trait trait = switch (type) {
            case "tasks" -> Flavour.Trait.NEEDS_VOLUNTARY_SWITCHES;
            case "tasks-rude" -> Flavour.Trait.ATOMIC_SECTIONS_ARE_READERS;
            default -> Flavour.Trait.SLEEPING_READERS;
        };
        return new LinuxFlavour(stage, name, Set.of(Flavour.Trait.IRQ_READERS, trait));
    }

    @Override
    public LockType locks(LockType type) {
        return LinuxLock.replacing(type, stage);
    }

    @Override
    public Optional<TortureModule> ownTest(Testbed testbed, Suite suite) {
        return stage.threads().find(LinuxDriver.UNLOAD) == null
                ? Optional.empty()
                : Optional.of(new LinuxDriver(stage, system, testbed, suite));
    }

    @Override
    public Flavour watch(String type, Flavour flavour) {
        return flavour;
    }

    @Override
    public boolean printState() {
        system.printOwnDump();
        new StateDump(stage).print();
        return true;
    }

    @Override
    public Reach codeReached() {
        return source.reach(stage.memory().blocksReached());
    }

    @Override
    public Runnable prepareBoot() {
        return stage.boot()::finish;
    }

    private static final class LinuxSrcu extends LinuxFlavour implements Srcu {
        LinuxSrcu(Stage stage, String name) {
            super(stage, name, Set.of(Trait.IRQ_READERS, Trait.SLEEPING_READERS));
        }
    }
}

package dev.kvmsim.check;

import dev.kvmsim.boot.GuestSpec;
import dev.kvmsim.boot.Modules;
import dev.kvmsim.boot.Parameters;
import dev.kvmsim.boot.Plugin;
import dev.kvmsim.boot.Strategies;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.boot.init.Command;
import dev.kvmsim.boot.init.GuestFile;
import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.kernel.param.UnusedSettings;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.torture.TestbedParams;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Checks each test that a guest will run, and that its script and its plugin fit them. */
public final class SpecCheck {
    private final GuestSpec spec;
    private final List<String> notes = new ArrayList<>();
    private boolean usesPlugin;
    private boolean reachesBug;

    private SpecCheck(GuestSpec spec) {
        this.spec = spec;
    }

    /** Throws {@link BadSetting} if the guest cannot boot. Returns notes on given parameters that will do nothing. */
    public static List<String> run(GuestSpec spec) {
        SpecCheck check = new SpecCheck(spec);
        List<Command.Modprobe> loads = spec.init().loads();
        if (!loads.isEmpty() && spec.subject().bringsItsOwnTest()) {
            throw new BadSetting(
                    loads.getFirst().origin() + ": Linux's own torture module is built in, so no script can load it");
        }
        if (loads.isEmpty()) {
            check.test(spec.suite(), spec.settings());
        }
        loads.forEach(check::load);
        if (!loads.isEmpty() && loads.stream().noneMatch(load -> Suite.loadedBy(load) == spec.suite())) {
            check.notes.add("the script never loads " + spec.suite().module() + ", so its parameters have no effect");
        }
        check.files(loads);
        check.machine();
        if (!check.usesPlugin && !spec.plugin().equals(Plugin.NONE)) {
            check.notes.add("the plugin has no effect, as no test is of one of its types");
        }
        if (spec.mutation().bug() instanceof Bug bug && !check.reachesBug && !check.usesPlugin) {
            check.notes.add(
                    "--inject " + bug.id() + " has no effect, as this guest never runs that code; try --torture "
                            + bug.torture() + " --configs " + bug.scenario());
        }
        return check.notes.stream().distinct().toList();
    }

    private void machine() {
        UnusedSettings unused = new UnusedSettings(spec.settings());
        unused.when(spec.machine().freezesPerSecond() == 0, "this machine is never disturbed", Strategies.AIM);
        unused.whenOn(
                spec.machine().memory() == MemoryModel.SC,
                "no load is stale on this machine",
                TestbedParams.CHECK_ORDERING,
                Strategies.SLOW_STORES);
        unused.when(
                spec.machine().memory() == MemoryModel.SC, "no load is stale on this machine", Strategies.SLOW_PLACES);
        notes.addAll(unused.notes());
    }

    private void load(Command.Modprobe load) {
        try {
            test(Suite.loadedBy(load), Modules.settingsOf(spec, load));
        } catch (BadSetting e) {
            throw new BadSetting(load.origin() + ": " + e.getMessage());
        }
    }

    private void test(Suite suite, Settings settings) {
        notes.addAll(SettingsCheck.run(suite, settings, spec.plugin(), spec.subject()));
        reachesBug |= spec.mutation().bug() instanceof Bug bug && !AbsentBug.isAbsent(bug, suite, settings);
        usesPlugin |= spec.plugin().types(suite).contains(settings.text(suite.type()));
    }

    /** A module's files come and go with it, but one that can never be there is a mistake in the script. */
    private void files(List<Command.Modprobe> loads) {
        List<String> modules = loads.isEmpty()
                ? List.of(spec.suite().module())
                : loads.stream().map(Command.Modprobe::module).toList();
        Stream<GuestFile> files = spec.init().commands().stream().flatMap(command -> switch (command) {
            case Command.Cat cat -> Stream.of(cat.file());
            case Command.Write write -> Stream.of(write.file());
            default -> Stream.empty();
        });
        files.filter(GuestFile::isOfModule).forEach(file -> {
            if (Parameters.find(file.parameter()).isEmpty()) {
                throw new BadSetting(spec.init().name() + ": the guest has no file " + file.path());
            }
            if (!modules.contains(file.subject())) {
                throw new BadSetting(
                        spec.init().name() + ": " + file.path() + " needs " + file.subject() + ", which never runs");
            }
        });
    }
}

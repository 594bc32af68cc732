package dev.kvmsim.check;

import dev.kvmsim.boot.Flavours;
import dev.kvmsim.boot.Modules;
import dev.kvmsim.boot.Parameters;
import dev.kvmsim.boot.Plugin;
import dev.kvmsim.boot.Subject;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.kernel.param.CpuList;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.kernel.param.UnusedSettings;
import dev.kvmsim.torture.FrameworkParams;
import dev.kvmsim.torture.TestbedParams;
import dev.kvmsim.torture.lock.LockTortureParams;
import dev.kvmsim.torture.rcu.RcuTortureCheck;
import dev.kvmsim.torture.rcu.RcuTortureParams;
import dev.kvmsim.torture.scale.ScaleParams;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Finds, before anything runs, the settings that a guest cannot boot with and those that it would ignore. */
final class SettingsCheck {
    private final Settings settings;
    private final Plugin plugin;
    private final Subject subject;
    private final UnusedSettings unused;
    private final List<String> notes = new ArrayList<>();

    private SettingsCheck(Settings settings, Plugin plugin, Subject subject) {
        this.plugin = plugin;
        this.subject = subject;
        this.settings = settings;
        unused = new UnusedSettings(settings);
    }

    /** Checks the settings that one test runs with. */
    static List<String> run(Suite suite, Settings settings, Plugin plugin, Subject subject) {
        SettingsCheck check = new SettingsCheck(settings, plugin, subject);
        check.parseAll();
        check.otherModules(suite);
        check.kernel();
        check.notes.addAll(
                subject.equals(Subject.MODELS)
                        ? ModelSettingsCheck.run(suite, settings)
                        : subject.check(suite, settings));
        check.notes.addAll(EnvironmentCheck.notes(suite, settings, subject));
        if (subject.bringsItsOwnTest()) {
            check.notes.addAll(check.unused.notes());
            return List.copyOf(check.notes);
        }
        check.unused.when(true, "it is for --driver linux", TestbedParams.DRIVER_REST);
        if (suite == Suite.RCU) {
            check.framework(RcuTortureParams.FRAMEWORK);
            check.rcutorture();
        }
        if (suite == Suite.LOCK) {
            check.framework(LockTortureParams.FRAMEWORK);
            check.notes.addAll(LockTortureParams.check(settings, Modules.lockType(plugin, settings)));
        }
        if (suite == Suite.RCUSCALE) {
            check.notes.addAll(ScaleParams.check(settings));
        }
        check.notes.addAll(check.unused.notes());
        return List.copyOf(check.notes);
    }

    private void parseAll() {
        settings.given().forEach((name, text) -> {
            if (!subject.parses(name)) {
                Parameters.find(name)
                        .map(plugin::widen)
                        .orElseThrow(() -> new BadSetting(name + ": no such parameter"))
                        .parse(text);
            }
        });
    }

    private void otherModules(Suite suite) {
        for (Suite other : Suite.values()) {
            for (String name : settings.given().keySet()) {
                if (other != suite && name.startsWith(other.module() + ".")) {
                    notes.add(name + " has no effect with --torture " + suite.id());
                }
            }
        }
    }

    private void kernel() {
        if (settings.isGiven(KernelParams.NOHZ_FULL) && !settings.get(KernelParams.NO_HZ_FULL)) {
            notes.add(KernelParams.NOHZ_FULL.name() + " has no effect without " + KernelParams.NO_HZ_FULL.name());
        }
        int cpus = KernelParams.presentCpus(settings);
        for (Param<Integer> limit : List.of(KernelParams.NR_CPUS, KernelParams.MAXCPUS)) {
            int possible = KernelParams.possibleCpus(settings);
            unused.when(settings.get(limit) > possible, "it cannot raise the number of CPUs above " + possible, limit);
        }
        unused.when(
                settings.get(KernelParams.NO_HZ_FULL) && !listsCpuFrom(settings, 1, KernelParams.NOHZ_FULL),
                "it lists no CPU of the guest's " + cpus + " that can be tickless",
                KernelParams.NOHZ_FULL);
        unused.when(
                settings.get(TestbedParams.JITTER_THREADS) == 0,
                "there are no jitter threads",
                TestbedParams.JITTER_SLEEP,
                TestbedParams.JITTER_SPIN);
    }

    static boolean listsCpuFrom(Settings settings, int first, Param<CpuList> list) {
        return IntStream.range(first, KernelParams.presentCpus(settings))
                .anyMatch(cpu -> settings.get(list).contains(cpu, KernelParams.possibleCpus(settings)));
    }

    private void framework(FrameworkParams params) {
        unused.whenOn(
                KernelParams.presentCpus(settings) == 1,
                "there is one CPU",
                params.onoffInterval(),
                params.shuffleInterval());
        unused.whenOn(!settings.get(KernelParams.HOTPLUG_CPU), "CONFIG_HOTPLUG_CPU is off", params.onoffInterval());
        unused.whenOn(
                settings.get(params.onoffInterval()) <= 0, "onoff_interval is not above 0", params.onoffHoldoff());
    }

    /** A plugin's flavour is not built here, as that would run the user's code. The console says what it lacks. */
    private void rcutorture() {
        RcuTortureCheck check = new RcuTortureCheck(settings, unused);
        check.againstSettings(!Flavours.isTiny(settings));
        String type = settings.text(Flavours.TORTURE_TYPE);
        if (!plugin.types(Suite.RCU).contains(type)) {
            boolean scans = !Flavours.isTiny(settings) && type.matches("(rcu|rcu_bh|sched)(_sync|_expedited)?");
            check.againstFlavour(type, Flavours.specimen(subject, type, settings), scans);
        }
    }
}

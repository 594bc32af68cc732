package dev.kvmsim.scenario;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.boot.Parameters;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.boot.init.Command;
import dev.kvmsim.boot.init.InitScript;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.ParamType;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.linux.build.KernelConfig;
import dev.kvmsim.torture.rcu.RcuTortureParams;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Works out the settings that a scenario's guest boots with, as kvm.sh and Kconfig would between them. */
public final class Resolver {
    private static final String RCU_READERS = "rcutorture.nreaders";

    private final ScenarioTree tree;
    private final Overrides overrides;
    private final Notes notes;
    private final @Nullable LinuxSource linux;
    private final Vocabulary vocabulary;
    private final Optional<KernelVersion> version;
    private final LinuxValues values;

    /** For the models. */
    public Resolver(ScenarioTree tree, Overrides overrides, Notes notes) {
        this(tree, overrides, notes, null);
    }

    public Resolver(ScenarioTree tree, Overrides overrides, Notes notes, @Nullable LinuxSource linux) {
        this.linux = linux;
        this.tree = tree;
        this.overrides = overrides;
        this.notes = notes;
        vocabulary = new Vocabulary(tree.suite());
        version = Optional.ofNullable(overrides.kernelVersion()).or(tree::linux);
        values = new LinuxValues(version);
    }

    /** Runs the Linux tree's Kconfig for all of these at once, which spares {@link #resolve} doing so one by one. */
    public Map<String, KernelConfig> configureLinux(List<String> scenarios) {
        Map<String, List<Assignment>> options = new LinkedHashMap<>();
        scenarios.stream()
                .distinct()
                .forEach(scenario -> options.put(
                        scenario,
                        tree.fragment(scenario).then(overrides.fragment()).options()));
        return requireNonNull(linux).configure(options);
    }

    /**
     * Every name in the result is declared, and its value valid, except that Linux's C is given every boot argument and
     * is left to check its own. Throws {@link BadInput}.
     */
    public Settings resolve(String scenario) {
        Map<String, String> settings = new TreeMap<>();
        Configuration kconfig = configure(scenario);
        kconfig.values().forEach((name, value) -> putIfDeclared(settings, name, value));

        Map<String, Assignment> arguments = new LinkedHashMap<>();
        Stream.concat(tree.bootArguments(scenario).stream(), overrides.arguments().stream())
                .forEach(argument -> arguments.put(argument.name(), argument));
        arguments.replaceAll((name, argument) -> read(scenario, argument));

        boolean addsHotplug = kconfig.valueOf("CONFIG_HOTPLUG_CPU").equals("y")
                && !arguments.containsKey(tree.suite().module() + ".onoff_interval");
        addedArguments(addsHotplug)
                .forEach((name, value) -> putIfDeclared(settings, tree.suite().module() + "." + name, value));
        if (version.isPresent() && linux == null) {
            putIfDeclared(settings, LinuxValues.LOCK_STUTTER, "5j");
            putIfDeclared(settings, LinuxValues.LOCK_SHUFFLE, "3j");
        }
        if (tree.suite() == Suite.RCUSCALE) {
            putIfDeclared(settings, "kvmsim.jitter_threads", "0"); // It would blur the measurements.
        }
        for (Assignment argument : arguments.values()) {
            if (linux != null) {
                if (checkUnderLinux(scenario, argument, linux)) {
                    settings.put(argument.name(), argument.value());
                }
                continue;
            }
            vocabulary
                    .find(argument.name())
                    .map(overrides.plugin()::widen)
                    .ifPresentOrElse(param -> Vocabulary.checkValue(param, argument), () -> ignore(argument));
            putIfDeclared(settings, argument.name(), argument.value());
        }
        if (version.filter(KernelVersion::leavesOneCpuWithoutReader).isPresent()) {
            String readers = settings.getOrDefault(RCU_READERS, "-1");
            putIfDeclared(settings, RCU_READERS, countReaders(readers, new Settings(settings)));
        } else if (version.isPresent() && settings.getOrDefault(RCU_READERS, "").startsWith("-")) {
            settings.remove(RCU_READERS); // In earlier kernels, any negative number asks for the default.
        }
        checkBarrierTest(scenario, arguments, settings);
        checkCpuCount(scenario, kconfig, new Settings(settings));
        overrides.init().loads().forEach(this::checkNames);
        return new Settings(settings);
    }

    /** The script, with its bare {@code modprobe} parameters read as the boot parameters in {@code settings} were. */
    public InitScript script(String scenario, Settings settings) {
        Map<String, String> readings = new TreeMap<>();
        for (Command.Modprobe load : overrides.init().loads()) {
            load.parameters().forEach((name, value) -> {
                String reading = name.equals(RCU_READERS)
                        ? countReaders(value, settings)
                        : values.read(
                                        new Assignment(name, value, load.origin()),
                                        remark -> notes.remark(scenario, remark))
                                .value();
                if (!reading.equals(value)) {
                    readings.put(name + "=" + value, reading);
                }
            });
        }
        return new InitScript(overrides.init().name(), overrides.init().text(), readings);
    }

    /** Returns whether the guest is to be given it. */
    private boolean checkUnderLinux(String scenario, Assignment argument, LinuxSource source) {
        String name = argument.name();
        if (source.linuxDrives()
                && name.startsWith(tree.suite().module() + ".")
                && !name.equals(tree.suite().type().name())) {
            return true;
        }
        Optional<Param<?>> declared = Parameters.find(name).filter(any -> Vocabulary.isOursUnderLinux(name));
        if (declared.isPresent()) {
            Vocabulary.checkValue(declared.get(), argument);
            if (vocabulary.find(name).isEmpty()) {
                notes.ignore(name);
            }
        } else if (source.hasDriverParameter(name)) {
            notes.remark(
                    scenario,
                    name + " has no effect: only Linux's own torture module has it, which --driver linux runs");
            return false;
        } else if (Vocabulary.isOursUnderLinux(name)) {
            ignore(argument);
            return false;
        }
        return true;
    }

    /** A type without callbacks has no barrier to test. The runner's own request is withdrawn; a user's is an error. */
    private void checkBarrierTest(String scenario, Map<String, Assignment> arguments, Map<String, String> given) {
        Settings settings = new Settings(given);
        String type = settings.text(Suite.RCU.type());
        if (!Parameters.isSynchronous(type) && !overrides.plugin().isSynchronous(type)) {
            return;
        }
        Assignment asked = arguments.get(RcuTortureParams.BARRIER_CALLBACKS.name());
        if (asked == null) {
            given.remove(RcuTortureParams.BARRIER_CALLBACKS.name());
        } else if (settings.get(RcuTortureParams.BARRIER_CALLBACKS) > 0
                && overrides.init().loads().isEmpty()) {
            throw new BadInput(
                    asked.origin(),
                    asked + ": barrier testing needs callbacks, and torture_type=" + type + " is synchronous ("
                            + scenario + ")");
        }
    }

    /** Whoever asks for CPUs on the command line may not know that the scenario's boot arguments limit them. */
    private void checkCpuCount(String scenario, Configuration kconfig, Settings settings) {
        int cpus = KernelParams.presentCpus(settings);
        Param<Integer> limit = settings.get(KernelParams.MAXCPUS) <= cpus ? KernelParams.MAXCPUS : KernelParams.NR_CPUS;
        boolean asked = kconfig.given().stream()
                .anyMatch(option -> option.name().equals(KernelParams.CONFIG_NR_CPUS.name())
                        && option.origin().startsWith("--"));
        if (asked
                && cpus < settings.get(KernelParams.CONFIG_NR_CPUS)
                && !overrides.names().contains(limit.name())) {
            notes.remark(
                    scenario,
                    "the scenario's " + settings.describe(limit)
                            + " leaves fewer CPUs than CONFIG_NR_CPUS; --bootargs overrides it");
        }
    }

    private void checkNames(Command.Modprobe load) {
        List<String> valid = Parameters.all().stream()
                .map(Param::name)
                .filter(name -> name.startsWith(load.module() + "."))
                .toList();
        load.parameters()
                .keySet()
                .forEach(name -> Spelling.choose(load.origin(), "parameter", name, valid, same -> same));
    }

    private Configuration configure(String scenario) {
        Fragment files = tree.fragment(scenario);
        Fragment all = files.then(overrides.fragment());
        Configuration kconfig = configure(scenario, all.options());
        switch (kconfig) {
            case Kconfig model ->
                model.given().stream()
                        .filter(option -> !model.isPartOfLockdep(option))
                        .forEach(this::checkOption);
            case LinuxConfiguration real -> real.given().forEach(option -> checkOption(option, real));
        }
        if (kconfig instanceof Kconfig model) {
            model.approximations().forEach(remark -> notes.remark(scenario, remark));
        }
        kconfig.overruled().forEach(remark -> notes.remark(scenario, remark));

        Map<String, Assignment> checks = new LinkedHashMap<>();
        all.checks().forEach(check -> checks.put(check.name(), check));
        for (Assignment check : checks.values()) {
            String value = valueIn(kconfig, check.name());
            if (value.equals(check.value())) {
                continue;
            }
            String failure = Fragment.CHECK + check + " does not hold: it is " + value;
            boolean ofFiles = files.checks().contains(check);
            // A file's check is about that file. Whoever overrides its options means to change what follows.
            if (ofFiles
                    && valueIn(configure(scenario, files.options()), check.name())
                            .equals(check.value())) {
                notes.remark(scenario, "with the options given, " + failure);
            } else if (ofFiles && tree.linux().isPresent()) {
                notes.remark(scenario, "warning: " + failure); // Linux 6.1's own TASKS03 contradicts itself.
            } else {
                throw new BadInput(check.origin(), failure);
            }
        }
        return kconfig;
    }

    private Configuration configure(String scenario, List<Assignment> options) {
        return linux == null ? new Kconfig(options, version) : linux.configure(scenario, options);
    }

    private String valueIn(Configuration kconfig, String name) {
        if (kconfig instanceof LinuxConfiguration || name.equals("CONFIG_PREEMPT")) {
            return kconfig.valueOf(name);
        }
        return kconfig.values()
                .getOrDefault(
                        name, vocabulary.find(name).map(Param::defaultText).orElse("n"));
    }

    private void checkOption(Assignment option, LinuxConfiguration real) {
        // The stage has a race detector of its own, which is always strict.
        boolean tunesKcsan =
                option.name().startsWith("CONFIG_KCSAN_") && !option.value().equals("n");
        if (!real.declares(option) || tunesKcsan) {
            ignore(option);
        } else if (real.config().inert().contains(option.name())) {
            if (!option.value().equals("n")) {
                notes.ignore(option.name());
            }
        } else if (vocabulary
                .find(option.name())
                .filter(param -> param.type() instanceof ParamType.Flag)
                .isPresent()) {
            checkOption(option);
        }
    }

    private void checkOption(Assignment option) {
        Optional<Param<?>> declared = vocabulary.find(option.name());
        boolean isFlag = declared.map(param -> param.type() instanceof ParamType.Flag)
                .orElseGet(() -> Kconfig.isHonoured(option));
        boolean isModule = option.name().endsWith("_TEST") && option.value().equals("m");
        if (isFlag && !isModule && !List.of("y", "n").contains(option.value())) {
            throw new BadInput(option.origin(), option + ": expected y or n");
        }
        if (declared.isPresent()) {
            Vocabulary.checkValue(declared.get(), option);
        } else if (!isFlag) {
            ignore(option);
        }
    }

    private void ignore(Assignment given) {
        boolean ofLinuxFile = tree.linux().isPresent() && !given.origin().startsWith("--");
        boolean ofOtherRelease = linux == null
                && version.filter(release -> !release.equals(KernelVersion.MODELLED))
                        .isPresent();
        vocabulary.checkSpelling(given, ofLinuxFile || ofOtherRelease);
        notes.ignore(given.name());
    }

    /** The parameters of the test module that kvm.sh sets unless they are given. */
    private Map<String, String> addedArguments(boolean hotplug) {
        if (!overrides.init().loads().isEmpty()) {
            return Map.of("shutdown_secs", overrides.durationSeconds() + "s"); // A module keeps its own defaults.
        }
        Map<String, String> added = new TreeMap<>(
                switch (tree.suite()) {
                    case RCU ->
                        Map.of("n_barrier_cbs", "4", "stat_interval", "15s", "test_no_idle_hz", "1", "verbose", "1");
                    case LOCK -> Map.of("stat_interval", "15s", "verbose", "1");
                    case RCUSCALE -> Map.of("shutdown", "1", "verbose", "0");
                });
        added.put("shutdown_secs", overrides.durationSeconds() + "s");
        if (hotplug && tree.suite() != Suite.RCUSCALE) {
            added.put("onoff_interval", tree.suite() == Suite.RCU ? "1000j" : "3s");
            added.put("onoff_holdoff", "30s");
        }
        return added;
    }

    /** Linux's own C reads its parameters itself. We read the stall timeout too, for the oracle's deadlines. */
    private Assignment read(String scenario, Assignment argument) {
        String name = argument.name();
        boolean ours = linux == null
                || name.equals(LinuxValues.STALL_TIMEOUT)
                || (Vocabulary.isOursUnderLinux(name) && (!linux.linuxDrives() || name.endsWith(".onoff_interval")));
        return ours && vocabulary.find(name).isPresent()
                ? values.read(argument, remark -> notes.remark(scenario, remark))
                : argument;
    }

    /**
     * In later kernels -1 is one reader fewer than the CPUs, -2 as many, -3 one more, and so on. In earlier ones any
     * negative number is twice the CPUs.
     */
    private String countReaders(String readers, Settings settings) {
        if (version.isEmpty() || !readers.matches("-[0-9]{1,9}")) {
            return readers;
        }
        int cpus = KernelParams.presentCpus(settings);
        return String.valueOf(
                version.get().leavesOneCpuWithoutReader()
                        ? Math.max(1, cpus - 2 - Integer.parseInt(readers))
                        : 2 * cpus);
    }

    private void putIfDeclared(Map<String, String> settings, String name, String value) {
        if (vocabulary.find(name).isPresent()) {
            settings.put(name, value);
        }
    }
}

package dev.kvmsim.command;

import dev.kvmsim.boot.Plugin;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.bugs.Bug;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.linux.build.KernelTree;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.report.Shell;
import dev.kvmsim.run.Host;
import dev.kvmsim.run.LinuxTarget;
import dev.kvmsim.run.Planner;
import dev.kvmsim.run.ResultsDirectory;
import dev.kvmsim.run.Seeds;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Durations;
import dev.kvmsim.scenario.KernelVersion;
import dev.kvmsim.scenario.MachineProfiles;
import dev.kvmsim.scenario.Overrides;
import dev.kvmsim.scenario.ScenarioTree;
import dev.kvmsim.scenario.Selection;
import dev.kvmsim.scenario.Spelling;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of every command that runs scenarios. Each accessor throws {@link BadInput} for a bad value. */
final class RunOptions {
    private static final long DEFAULT_SECONDS = 30 * 60;
    private static final Pattern MEMORY = Pattern.compile("(?i)([0-9]{1,9})(?:([MG])B?)?");
    private static final Pattern JITTER = Pattern.compile("(-?[0-9]+)(?: +([0-9]+))?(?: +([0-9]+))?");

    @Option(
            names = {"--configs", "--config"},
            paramLabel = "LIST",
            description = "Scenarios, as in \"TREE01,3*SRCU-N 2*CFLIST\". Repeatable. Default: CFLIST.")
    private List<String> configs = new ArrayList<>();

    @Option(
            names = "--duration",
            paramLabel = "TIME",
            description =
                    "Simulated time, in s, m, h or d. A bare number is minutes. Default: 30m, or in a hunt a length for each try.")
    private @Nullable String duration;

    @Mixin
    private SuiteOptions suite;

    @Option(
            names = {"--bootargs", "--bootarg"},
            paramLabel = "ARGS",
            description = "Boot arguments that override the scenario's. Repeatable.")
    private List<String> bootArguments = new ArrayList<>();

    @Option(
            names = {"--kconfig", "--kconfigs"},
            paramLabel = "OPTIONS",
            description = "Kconfig options that override the scenario's. Repeatable.")
    private List<String> kconfig = new ArrayList<>();

    @Option(names = "--seed", paramLabel = "N", description = "Default: drawn and printed.")
    private @Nullable Long givenSeed;

    @Option(names = "--machine", paramLabel = "NAME", description = "sc, x86, arm64 or a profile file. Default: arm64.")
    private String machine = "arm64";

    @Option(names = "--inject", paramLabel = "BUG", description = "Switch on a bug from \"list bugs\".")
    private @Nullable String inject;

    @Mixin
    private OwnCodeOptions own;

    @Mixin
    private LinuxOptions linux;

    @Option(
            names = "--coverage",
            description = "With --linux: write the lines that were reached as lcov data and as a page.")
    private boolean coverage;

    @Option(
            names = ExitStatus.BISECT,
            description = "Exit as git bisect run expects: 0 passed, 1 failed, 125 cannot be tested.")
    @SuppressWarnings(
            "UnusedVariable") // Main looks for it, as it must also hold when the other options cannot be parsed.
    private boolean bisect;

    @Option(names = "--keep-going", description = "Do not stop a run soon after its first failure.")
    private boolean keepGoing;

    @Option(
            names = "--kasan",
            description = "Say who allocated and freed memory that is misused; with --linux, check stacks too.")
    private boolean kasan;

    @Option(names = "--kcsan", description = "Report data races on plain accesses, and turn on lockdep as kvm.sh does.")
    private boolean kcsan;

    @Option(names = "--memory", paramLabel = "SIZE", description = "The guest's memory, as in 512M or 2G.")
    private @Nullable String memory;

    @Option(
            names = "--jitter",
            paramLabel = "\"N [SLEEP [SPIN]]\"",
            description =
                    "Host threads that steal the guest's CPUs (-1: one for each), and their longest sleep and spin in microseconds.")
    private @Nullable String jitter;

    @Option(
            names = "--kernel-version",
            paramLabel = "X.Y",
            description = "The Linux release whose units and defaults bare parameters have.")
    private @Nullable String kernelVersion;

    @Option(names = "--cpus", paramLabel = "N", description = "Host CPUs to use, and so runs at once.")
    private @Nullable Integer cpus;

    @Option(names = "--results", paramLabel = "DIR", description = "Where results go. Default: res.")
    private Path results = Path.of("res");

    @Option(names = "--datestamp", paramLabel = "NAME", description = "The directory inside it. Default: the time.")
    private @Nullable String datestamp;

    private final long drawnSeed = Seeds.draw();

    @Option(names = "--allcpus", description = "Use every CPU that the host allows. The default.")
    void allCpus(boolean all) {
        if (all) {
            cpus = null;
        }
    }

    long seed() {
        return givenSeed == null ? drawnSeed : givenSeed;
    }

    boolean isSeedGiven() {
        return givenSeed != null;
    }

    Path results() {
        return results;
    }

    @Nullable
    String datestamp() {
        return datestamp;
    }

    String machine() {
        return machine;
    }

    /** The caller closes them. Builds report to {@code err}. */
    OpenTrees trees(PrintWriter err) {
        return new OpenTrees(err, hostCpus());
    }

    boolean countsLines() {
        return coverage;
    }

    Planning planning(OpenTrees trees) {
        linux.check();
        if (linux.isGiven()) {
            return planningOnLinux(trees);
        }
        ScenarioTree tree = suite.tree(own.impliedSuite(), null);
        Planner planner = planner(tree);
        if (coverage) {
            planner.notes().remark("--coverage has no effect without --linux");
        }
        return new Planning(tree.suite(), planner, Selection.expand(configs, tree));
    }

    /** Checks all that it can before it opens the tree, as a tarball takes a while to unpack. */
    private Planning planningOnLinux(OpenTrees trees) {
        if (inject != null) {
            throw new BadInput(
                    "--inject", "its bugs are in the models, so it cannot go with --linux; patch the tree instead");
        }
        if (own.hasPlugin()) {
            throw new BadInput("--plugin", "runs on the models, so it cannot go with --linux");
        }
        Suite chosen = suite.suite(own.impliedSuite());
        Overrides overrides = overrides();
        overrides.checkSyntax();
        MachineProfiles.load(machine);
        LinuxTarget target = trees.open(linux);
        KernelTree source = target.builder().tree();
        ScenarioTree tree = suite.tree(chosen, source);
        KernelVersion version = new KernelVersion(source.major(), source.minor());
        Planner planner = new Planner(tree, overrides.byDefaultFor(version), machine, Mutation.NONE, target);
        return new Planning(chosen, planner, Selection.expand(configs, tree));
    }

    Overrides overrides() {
        return new Overrides(
                seconds(),
                kconfig,
                bootArguments,
                flags(),
                kernelVersion == null ? null : KernelVersion.parse(kernelVersion),
                own.plugin(),
                own.init());
    }

    /** By default a script has all the time that it sleeps for, on top of the usual. */
    private long seconds() {
        return duration == null
                ? Math.min(DEFAULT_SECONDS + own.init().sleepNanos() / Nanos.SECOND, Param.MAX_SECONDS)
                : Durations.seconds("--duration", duration);
    }

    private Planner planner(ScenarioTree tree) {
        Overrides overrides = overrides();
        Mutation mutation = inject == null
                ? Mutation.NONE
                : new Mutation(Spelling.choose("--inject", "bug", inject, List.of(Bug.values()), Bug::id), Set.of());
        return new Planner(tree, overrides, machine, mutation);
    }

    /** How many of {@code runs} to make at once. */
    int slots(int runs) {
        return Host.runsThatFit(Math.min(runs, hostCpus()), linux.isGiven());
    }

    private int hostCpus() {
        if (cpus != null && cpus < 1) {
            throw new BadInput("--cpus", "expected 1 or more, not " + cpus);
        }
        return cpus == null ? Host.cpus() : cpus;
    }

    /** The arguments that give the same runs again: those given, and the seed if it was drawn. */
    List<String> repeatable(List<String> arguments) {
        List<String> command = new ArrayList<>(arguments);
        if (givenSeed == null) {
            command.addAll(List.of("--seed", String.valueOf(drawnSeed)));
        }
        return command;
    }

    Path claimResults(List<String> command) {
        return ResultsDirectory.claim(results, datestamp, "kvm-sim " + Shell.command(command));
    }

    /** The flags that stand for settings of the guest. */
    private Map<String, String> flags() {
        Map<String, String> flags = new LinkedHashMap<>();
        if (!own.plugin().equals(Plugin.NONE)) {
            own.choice(suite.suite(own.impliedSuite())).ifPresent(argument -> flags.put("--plugin", argument));
        }
        if (kasan) {
            flags.put("--kasan", "CONFIG_KASAN=y");
        }
        if (kcsan) {
            flags.put("--kcsan", "CONFIG_KCSAN=y CONFIG_DEBUG_LOCK_ALLOC=y CONFIG_PROVE_LOCKING=y");
        }
        if (keepGoing) {
            flags.put("--keep-going", "kvmsim.keep_going=1");
        }
        if (memory != null) {
            Matcher size = match("--memory", MEMORY, memory, "megabytes, or a size such as 512M or 2G");
            flags.put(
                    "--memory",
                    "mem=" + Long.parseLong(size.group(1)) * ("G".equalsIgnoreCase(size.group(2)) ? 1_024 : 1));
        }
        if (jitter != null) {
            Matcher parts = match("--jitter", JITTER, jitter, "\"THREADS [SLEEP [SPIN]]\" in whole numbers");
            flags.put(
                    "--jitter",
                    "kvmsim.jitter_threads=" + parts.group(1)
                            + (parts.group(2) == null ? "" : " kvmsim.jitter_sleep=" + parts.group(2))
                            + (parts.group(3) == null ? "" : " kvmsim.jitter_spin=" + parts.group(3)));
        }
        return flags;
    }

    private static Matcher match(String flag, Pattern form, String given, String expected) {
        Matcher matcher = form.matcher(given.strip());
        if (!matcher.matches()) {
            throw new BadInput(flag, "expected " + expected + ", not " + Spelling.quote(given));
        }
        return matcher;
    }
}

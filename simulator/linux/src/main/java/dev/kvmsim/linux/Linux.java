package dev.kvmsim.linux;

import dev.kvmsim.boot.Algorithms;
import dev.kvmsim.boot.Parameters;
import dev.kvmsim.boot.Subject;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.kernel.EnvironmentParams;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.memory.MemoryParams;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.kernel.param.Param;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.linux.code.Image;
import dev.kvmsim.linux.code.Program;
import dev.kvmsim.linux.memory.AddressMap;
import dev.kvmsim.linux.stage.Boot;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A Linux tree's own C, as built for one configuration. Any number of guests can run it at once. */
public final class Linux implements Subject {
    /** What its address space has room for. */
    private static final int MOST_MEGABYTES = (AddressMap.END - AddressMap.HEAP) >> 20;

    private final Program program;
    private final SourcePlaces places;
    private final CommandLine commandLine;
    private final SourceCode source;
    private @Nullable List<Param<?>> variable;

    private Linux(Program program, SourcePlaces places) {
        this.program = program;
        this.places = places;
        source = new SourceCode(program.image());
        commandLine = new CommandLine(program.entry(LinuxDriver.UNLOAD).isPresent());
    }

    /** Throws {@link IllegalArgumentException} if {@code wasm} is no image that this version can run. */
    public static Linux load(byte[] wasm, List<KnownFinding> workarounds) {
        Image image = Image.read(wasm);
        try {
            Linux linux = new Linux(new Program(image, Stage.SERVICES), new SourcePlaces(image, workarounds));
            linux.stage(idleKernel(new Settings(Map.of())));
            return linux;
        } catch (IllegalArgumentException e) {
            throw e;
        } catch (RuntimeException | LinkageError e) {
            throw new IllegalArgumentException("it does not start: " + e.getMessage(), e);
        }
    }

    /** One that never boots. */
    private static Kernel idleKernel(Settings settings) {
        MachineProfile profile = MachineProfile.standard(MemoryModel.SC);
        Machine machine = new Machine(
                profile,
                KernelParams.possibleCpus(settings),
                new RandomChoices(new SeededRandom(0), profile),
                Mutation.NONE);
        return new Kernel(machine, settings, line -> {});
    }

    /** Puts the image on a kernel that has yet to boot. */
    public Stage stage(Kernel kernel) {
        return new Stage(kernel, program, places);
    }

    @Override
    public String description() {
        return "Linux's own C";
    }

    @Override
    public boolean bringsItsOwnTest() {
        return commandLine.linuxDrives();
    }

    @Override
    public boolean parses(String parameter) {
        return commandLine.isOnlyLinuxs(parameter);
    }

    @Override
    public List<String> check(Suite suite, Settings settings) {
        if (suite == Suite.LOCK && program.entry("sim_spin_lock_new").isEmpty()) {
            throw new BadSetting("--torture lock needs CONFIG_LOCK_TORTURE_TEST=y");
        }
        if (bringsItsOwnTest() && program.entry("sim_has_" + suite.module()).isEmpty()) {
            throw new BadSetting(
                    "--driver linux needs the scenario to build " + suite.module() + " in, and no other test");
        }
        List<String> notes =
                new ArrayList<>(commandLine.check(stage(idleKernel(settings)).boot(), settings));
        if (!bringsItsOwnTest() && suite == Suite.RCU) {
            notes.addAll(LinuxAlgorithms.notes(settings));
        }
        if (settings.get(MemoryParams.MEGABYTES) > MOST_MEGABYTES) {
            notes.add("a 32-bit guest can use only " + MOST_MEGABYTES + " MB of its memory");
        }
        if (!places.applied().isEmpty()) {
            notes.add("working around known faults of Linux in "
                    + places.applied().stream()
                            .map(finding -> finding.place() + "()")
                            .distinct()
                            .collect(Collectors.joining(", "))
                    + "; configs/linux-findings.txt says why, and --linux-as-is leaves them in");
        }
        return notes;
    }

    @Override
    public synchronized List<Param<?>> variable() {
        if (variable == null) {
            Boot boot = stage(idleKernel(new Settings(Map.of()))).boot();
            variable = Stream.concat(Parameters.withSpread().stream(), LinuxParams.VARIED.stream())
                    .filter(param -> commandLine.takes(boot, param.name()))
                    // Linux's rcutorture takes two reports of its statistics in quick succession for a stall.
                    .filter(param -> !bringsItsOwnTest() || !param.equals(EnvironmentParams.SPURIOUS_WAKEUPS))
                    .toList();
        }
        return variable;
    }

    public SourceCode source() {
        return source;
    }

    @Override
    public Algorithms install(Kernel kernel) {
        Stage stage = stage(kernel);
        stage.boot().setArguments(commandLine.arguments(kernel.settings()));
        return new LinuxAlgorithms(stage, source);
    }
}

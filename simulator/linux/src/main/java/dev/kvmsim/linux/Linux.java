package dev.kvmsim.linux;

import dev.kvmsim.boot.Algorithms;
import dev.kvmsim.boot.Subject;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.kernel.Crash;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.BadSetting;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.linux.code.Image;
import dev.kvmsim.linux.code.Program;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.strategy.Dice;
import dev.kvmsim.machine.strategy.RandomChoices;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** A Linux tree's own C, as built for one configuration. Any number of guests can run it at once. */
public final class Linux implements Subject {
    private final Program program;
    private final SourcePlaces places;

    private Linux(Program program, SourcePlaces places) {
        this.program = program;
        this.places = places;
    }

    /** Throws {@link IllegalArgumentException} if {@code wasm} is no image that this version can run. */
    public static Linux load(byte[] wasm, List<KnownFinding> workarounds) {
        Image image = Image.read(wasm);
        Linux linux = new Linux(new Program(image, Stage.SERVICES), new SourcePlaces(image, workarounds));
        try {
            linux.stage(idleKernel(new Settings(Map.of())));
        } catch (Crash | LinkageError e) {
            throw new IllegalArgumentException("it does not start: " + e.getMessage(), e);
        }
        return linux;
    }

    /** One that never boots. */
    private static Kernel idleKernel(Settings settings) {
        MachineProfile profile = MachineProfile.standard(MemoryModel.SC);
        Machine machine = new Machine(
                profile, KernelParams.possibleCpus(settings), new RandomChoices(new Dice(0), profile), Mutation.NONE);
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
    public boolean parses(String parameter) {
        return CommandLine.isOnlyLinuxs(parameter);
    }

    @Override
    public List<String> check(Suite suite, Settings settings) {
        if (suite != Suite.RCU) {
            throw new BadSetting("--torture " + suite.id() + " does not run on Linux's own C yet; leave out --linux");
        }
        List<String> notes =
                new ArrayList<>(CommandLine.check(stage(idleKernel(settings)).boot(), settings));
        notes.addAll(LinuxAlgorithms.notes(settings));
        if (!places.applied().isEmpty()) {
            notes.add("working around known faults of Linux in "
                    + places.applied().stream()
                            .map(finding -> finding.function() + "()")
                            .collect(Collectors.joining(", "))
                    + "; configs/linux-findings.txt explains, and --linux-as-is does not");
        }
        return notes;
    }

    @Override
    public Algorithms install(Kernel kernel) {
        Stage stage = stage(kernel);
        stage.boot().setArguments(CommandLine.of(kernel.settings()));
        return new LinuxAlgorithms(stage);
    }
}

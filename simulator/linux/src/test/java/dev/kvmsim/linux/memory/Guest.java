package dev.kvmsim.linux.memory;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.memory.MemoryParams;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.linux.Linux;
import dev.kvmsim.linux.build.TestKernels;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Stop;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/** One run of a kernel that has faults.c and ordering.c in it. */
final class Guest {
    static final Path FAULTS = Path.of("src/test/c/faults.c").toAbsolutePath();
    private static final Path ORDERING = Path.of("src/test/c/ordering.c").toAbsolutePath();
    private static Linux shared;

    final List<String> console = new ArrayList<>();
    final Machine machine;
    final Kernel kernel;
    final Stage stage;

    Guest(Linux linux) {
        this(linux, MemoryModel.WEAK, choices -> choices);
    }

    Guest(Linux linux, MemoryModel model, UnaryOperator<Choices> strategy) {
        MachineProfile profile = MachineProfile.standard(model);
        Settings settings = new Settings(Map.of())
                .with(KernelParams.CONFIG_NR_CPUS, "4")
                .with(KernelParams.PREEMPT, "y")
                .with(MemoryParams.KASAN, "y");
        Choices choices = strategy.apply(new RandomChoices(new SeededRandom(1), profile));
        machine = new Machine(profile, KernelParams.possibleCpus(settings), choices, Mutation.NONE);
        kernel = new Kernel(machine, settings, console::add);
        stage = linux.stage(kernel);
    }

    static byte[] wasm() {
        return TestKernels.build(TestKernels.optionsOf("TREE01"), List.of(FAULTS, ORDERING))
                .wasm();
    }

    static synchronized Linux linux() {
        if (shared == null) {
            shared = Linux.load(wasm(), List.of());
        }
        return shared;
    }

    /** Boots, and runs {@code main} on the init task. */
    Stop run(Runnable main) {
        return kernel.run(() -> {
            stage.boot().finish();
            main.run();
        });
    }

    long call(String entry, long argument) {
        return stage.threads().call(stage.threads().entry(entry), argument);
    }
}

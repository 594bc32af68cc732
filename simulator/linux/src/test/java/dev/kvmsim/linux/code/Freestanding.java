package dev.kvmsim.linux.code;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.linux.memory.LinearMemory;
import dev.kvmsim.linux.memory.Places;
import dev.kvmsim.linux.memory.Registers;
import dev.kvmsim.linux.memory.Remedy;
import dev.kvmsim.linux.symbols.Clang;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** C that needs no kernel, built with a kernel's flags and run in a guest's memory. */
final class Freestanding {
    /** Calls an exported function. */
    interface Caller {
        long call(String function, long first, long second);
    }

    private record Unnamed(int count, int blocks) implements Places {
        @Override
        public String name(int place) {
            return "test.c";
        }

        @Override
        public boolean has(int place, Remedy remedy) {
            return false;
        }

        @Override
        public boolean mayRace(int place) {
            return false;
        }
    }

    private Freestanding() {}

    static byte[] build(Path directory, String source, String optimisation) throws Exception {
        List<String> flags =
                Stream.concat(flags("cflags").stream(), Stream.of(optimisation)).toList();
        return Clang.link(directory, Map.of("test.c", source), flags, flags("ldflags"));
    }

    private static List<String> flags(String file) throws IOException {
        return Files.readAllLines(Path.of("src/main/c", file)).stream()
                .filter(line -> line.startsWith("-"))
                .toList();
    }

    /** Runs {@code body} on a task, and throws whatever it does. */
    static void run(byte[] wasm, Consumer<Caller> body) {
        Image image = Image.read(wasm);
        Program program = new Program(image, List.of());
        MachineProfile profile = MachineProfile.standard(MemoryModel.WEAK);
        Machine machine = new Machine(profile, 1, new RandomChoices(new SeededRandom(1), profile), Mutation.NONE);
        Kernel kernel = new Kernel(machine, new Settings(Map.of()).with(KernelParams.CONFIG_NR_CPUS, "1"), line -> {});
        LinearMemory memory = new LinearMemory(
                kernel,
                image.statics(),
                new Unnamed(image.places(), image.blocks().count()),
                image.symbols());
        Registers registers = memory.stacks().open("test", new Object[0]);
        boolean[] finished = {false};
        kernel.run(() -> {
            body.accept((function, first, second) -> {
                registers.fuel = Registers.FULL_FUEL;
                return program.entry(function).orElseThrow().call(first, second, 0, 0, registers);
            });
            finished[0] = true;
        });
        if (!finished[0]) {
            throw new AssertionError("the guest stopped early", kernel.panic());
        }
    }
}

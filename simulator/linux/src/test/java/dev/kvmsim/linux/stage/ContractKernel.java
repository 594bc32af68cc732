package dev.kvmsim.linux.stage;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.linux.Linux;
import dev.kvmsim.linux.build.KernelImage;
import dev.kvmsim.linux.build.TestKernels;
import dev.kvmsim.linux.code.Image;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Stop;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToLongFunction;

/** A kernel of four CPUs that has the tests of src/test/c/contracts linked in. Each run boots it afresh. */
final class ContractKernel {
    private static final Path TESTS =
            Path.of(System.getProperty("kvmsim.home"), "simulator/linux/src/test/c/contracts/contracts.c");

    /** contracts/boot.c and contracts/nohz.c expect these. */
    private static final List<String> COMMAND_LINE = List.of(
            "contracts.boot_number=42",
            "contracts.boot_flag",
            "contracts.boot_text=any",
            "contract_word=late",
            "contract_early=soon",
            "nohz_full=3");

    private static final Map<String, String> MACHINE = Map.of("maxcpus", "4", "nohz_full", "3", "mem", "16M");

    /** No CPU is ever frozen, so that a test can say how long something may take. */
    private static final MachineProfile PROFILE = new MachineProfile(
            MemoryModel.WEAK, Nanos.MILLISECOND, 5, 20, 20, 1_000, 200, 1_000, 2_000_000, 500_000, 0, 1_000);

    private static final long DEADLINE_NANOS = 5 * Nanos.SECOND;
    private static final Map<String, ContractKernel> LOADED = new HashMap<>();

    private final Linux linux;
    private final Set<String> exports;
    private final Settings settings;

    private ContractKernel(String scenario) {
        KernelImage image = TestKernels.build(TestKernels.optionsOf(scenario), List.of(TESTS));
        linux = Linux.load(image.wasm(), List.of());
        exports = Image.read(image.wasm()).exports().keySet();
        Map<String, String> given = new HashMap<>(MACHINE);
        KernelParams.all().stream()
                .filter(option -> option.name().startsWith("CONFIG_"))
                .forEach(option -> given.put(option.name(), image.config().valueOf(option.name())));
        settings = new Settings(given);
    }

    /** With PROVE_LOCKING. */
    static ContractKernel preemptible() {
        return of("TASKS01");
    }

    /** With NO_HZ_FULL, and not preemptible. */
    static ContractKernel tickless() {
        return of("TREE04");
    }

    private static synchronized ContractKernel of(String scenario) {
        return LOADED.computeIfAbsent(scenario, ContractKernel::new);
    }

    /** The names of the C's tests of one kind, such as {@code contract_}. */
    List<String> tests(String prefix) {
        List<String> names =
                exports.stream().filter(name -> name.startsWith(prefix)).toList();
        assertTrue(!names.isEmpty(), "the image has no " + prefix + " test");
        return names;
    }

    /** Calls one of the C's tests, and returns its result. */
    long run(String test, long seed) {
        return run(seed, stage -> stage.threads().call(stage.threads().entry(test)));
    }

    /** Runs {@code body} on CPU 0 after the boot. Fails on a failed expectation, a warning, a crash or a hang. */
    long run(long seed, ToLongFunction<Stage> body) {
        Machine machine = new Machine(
                PROFILE,
                KernelParams.possibleCpus(settings),
                new RandomChoices(new SeededRandom(seed), PROFILE),
                Mutation.NONE);
        machine.setDeadline(DEADLINE_NANOS);
        List<String> lines = new ArrayList<>();
        Kernel kernel = new Kernel(machine, settings, lines::add);
        Allocator.of(kernel).onMisuse(kernel.console()::bug);
        Stage stage = linux.stage(kernel);
        stage.boot().setArguments(COMMAND_LINE);
        Requests requests = new Requests(stage, lines);
        long[] result = {0};
        Stop stop = kernel.run(() -> {
            stage.boot().finish();
            kernel.tasks().spawn("requests", requests::serve);
            stage.threads().call(stage.threads().entry("move_to"), 0);
            result[0] = body.applyAsLong(stage);
        });
        assertTrue(
                stop == Stop.HALTED
                        && kernel.panic() == null
                        && !requests.hasUnexpectedReport()
                        && lines.stream().noneMatch(line -> line.contains("FAILED ")),
                () -> "seed " + seed + " ended as " + stop + " with this console:\n" + String.join("\n", lines));
        return result[0];
    }
}

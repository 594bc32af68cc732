package dev.kvmsim.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Stop;
import dev.kvmsim.machine.strategy.Disturbances;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Boots a small kernel for a test, and fails the test if the guest warns or does not finish. */
public final class TestKernel {
    public final Machine machine;
    public final Kernel kernel;
    public final List<String> console = new ArrayList<>();

    /** A kernel on weak memory with no freezes, so that times are as the test asks for them. */
    public TestKernel(String settings) {
        this(settings, MemoryModel.WEAK, 1, false, Mutation.NONE);
    }

    public TestKernel(String settings, MemoryModel memory, long seed, boolean disturbed, Mutation mutation) {
        Settings parsed = settings(settings);
        MachineProfile profile = MachineProfile.standard(memory);
        SeededRandom random = new SeededRandom(seed);
        Choices choices = new RandomChoices(random, profile);
        machine = new Machine(
                profile,
                KernelParams.possibleCpus(parsed),
                disturbed ? new Disturbances(choices, random, profile, KernelParams.presentCpus(parsed), 1) : choices,
                mutation);
        machine.setDeadline(600 * Nanos.SECOND);
        kernel = new Kernel(machine, parsed, console::add);
    }

    /** Reads {@code name=value} pairs, of which a later one replaces an earlier. */
    public static Settings settings(String text) {
        Map<String, String> given = new HashMap<>();
        for (String word : text.trim().split("\\s+", -1)) {
            String[] parts = word.split("=", 2);
            if (!word.isEmpty()) {
                given.put(parts[0], parts.length > 1 ? parts[1] : "");
            }
        }
        return new Settings(given);
    }

    /** Runs {@code main} on the init task. An assertion that fails in the guest fails the test. */
    public void run(Runnable main) {
        Stop stop = kernel.run(main);
        assertThat(console).noneMatch(line -> line.matches(".*(WARNING|BUG|Oops|stall).*"));
        assertThat(stop).isEqualTo(Stop.HALTED);
    }

    public Task spawnOn(int cpu, Runnable body) {
        return kernel.tasks().create("test", body).on(CpuMask.only(cpu)).start();
    }

    public void moveTo(int cpu) {
        kernel.scheduler().setAffinity(kernel.current(), CpuMask.only(cpu));
    }

    public void sleepMillis(long millis) {
        kernel.tasks().sleep(millis * Nanos.MILLISECOND);
    }

    public long hits(String mark) {
        return machine.marks().stream()
                .filter(each -> each.name().equals(mark))
                .findFirst()
                .orElseThrow()
                .hits();
    }
}

package dev.kvmsim.bench;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Stop;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** A preemptible kernel with no test loaded. Each measurement boots one, and does enough work to dwarf the boot. */
record Rig(Machine machine, Kernel kernel) {
    static Rig of(MemoryModel memory, int cpus) {
        MachineProfile profile = MachineProfile.standard(memory);
        Machine machine = new Machine(profile, cpus, new RandomChoices(new SeededRandom(1), profile), Mutation.NONE);
        Settings settings = new Settings(Map.of("CONFIG_PREEMPT", "y", "CONFIG_NR_CPUS", String.valueOf(cpus)));
        return new Rig(machine, new Kernel(machine, settings, line -> {}));
    }

    List<Task> startOnEachCpu(IntConsumer body) {
        return IntStream.range(0, kernel.presentCpus())
                .mapToObj(cpu -> kernel.tasks()
                        .create("bench", () -> body.accept(cpu))
                        .on(CpuMask.only(cpu))
                        .start())
                .toList();
    }

    long runOnEachCpu(IntConsumer body) {
        return run(() -> startOnEachCpu(body).forEach(kernel.tasks()::join));
    }

    long run(Runnable main) {
        if (kernel.run(main) != Stop.HALTED || kernel.console().alarms() != 0) {
            throw new IllegalStateException("the guest did not finish its work");
        }
        return machine.digest();
    }
}

package dev.kvmsim.junit;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Stop;
import dev.kvmsim.machine.strategy.AccessDelays;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import dev.kvmsim.torture.Testbed;
import dev.kvmsim.trace.Incident;
import dev.kvmsim.trace.IncidentFinder;
import dev.kvmsim.trace.Recorder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One boot of a kernel that runs a test method. */
final class SeedRun {
    private static final long LIMIT_SECONDS = 60;

    /**
     * Why a run failed.
     *
     * @param console what the kernel printed once the method had begun
     */
    record Failure(String summary, @Nullable Throwable cause, List<String> console, Incident incident, long digest) {}

    private final Kernel kernel;
    private final IncidentFinder incidentFinder;
    private final List<String> console = new ArrayList<>();

    SeedRun(MachineProfile profile, int cpus, long seed) {
        Settings settings = new Settings(Map.of())
                .with(KernelParams.CONFIG_NR_CPUS, String.valueOf(cpus))
                .with(KernelParams.PREEMPT, "y");
        SeededRandom random = new SeededRandom(seed);
        Machine machine = new Machine(
                profile,
                KernelParams.possibleCpus(settings),
                new AccessDelays(new RandomChoices(random, profile), random),
                Mutation.NONE);
        kernel = new Kernel(machine, settings, console::add);
        var unused = Testbed.on(kernel); // It carries out the strategy's preemptions.
        incidentFinder = new IncidentFinder(kernel);
        machine.setDeadline(LIMIT_SECONDS * Nanos.SECOND);
    }

    /** Before {@link #run}: records what leads to the incident of an earlier run of the same seed. */
    Recorder trace(Incident incident) {
        return new Recorder(kernel, incident, true);
    }

    Optional<Failure> run(Consumer<Kernel> test) {
        Stop stop = kernel.run(() -> {
            console.clear();
            test.accept(kernel);
        });
        Throwable panic = kernel.panic();
        Incident incident = incidentFinder.incident();
        if (stop == Stop.HALTED && panic == null && !incident.failed()) {
            return Optional.empty();
        }
        if (stop != Stop.HALTED) {
            kernel.tasks().peekAll().stream()
                    .filter(task -> !task.name().matches("(ksoftirqd|kworker|migration|intruder)/.*"))
                    .forEach(kernel.console()::showTask);
        }
        String summary = panic != null
                ? panic.toString()
                : switch (stop) {
                    case HALTED -> "the kernel warned";
                    case LIVELOCK -> "a task loops for ever";
                    case DEADLOCK -> "every task waits, and nothing will wake one";
                    default -> "the test had not returned after " + LIMIT_SECONDS + " simulated seconds";
                };
        List<String> printed =
                console.stream().takeWhile(line -> !line.contains("] Oops: ")).toList();
        return Optional.of(
                new Failure(summary, panic, printed, incident, kernel.machine().digest()));
    }
}

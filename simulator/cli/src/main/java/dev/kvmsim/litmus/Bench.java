package dev.kvmsim.litmus;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.litmus.Primitive.Kind;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.MachineProfile;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Stop;
import dev.kvmsim.machine.strategy.SeededRandom;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.srcu.TreeSrcu;
import dev.kvmsim.rcu.tree.TreeRcu;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A booted kernel that runs iterations of one test until the search is over or one of them cannot finish. Each process
 * is a task on a CPU of its own, and CPU 0 is left to the kernel. It is a PREEMPT kernel, whose readers order nothing.
 */
final class Bench {
    /** How long past its plan an iteration may go without a call before it counts as deadlocked. */
    private static final long PATIENCE_NANOS = 20 * Nanos.MILLISECOND;

    private static final long GRACE_PERIOD_PATIENCE_NANOS = Nanos.SECOND;

    final Kernel kernel;
    final AimedChoices choices;
    final Barrier barrier;

    private final Litmus test;
    private final Search search;
    private final Machine machine;
    private final List<String> console = new ArrayList<>();
    private final Flavour.@Nullable Expedited rcu;
    private final List<TreeSrcu> srcus;
    private final long patienceNanos;

    /** Stored to when an iteration starts, to rouse the processes that wait for it. */
    private final Cell bell;

    private @Nullable Trial trial;

    Bench(Litmus test, Search search, MachineProfile profile, SeededRandom random) {
        this.test = test;
        this.search = search;
        int cpus = test.processes().size() + 1;
        choices = new AimedChoices(random, profile, cpus);
        machine = new Machine(profile, cpus, choices, Mutation.NONE);
        Settings settings = new Settings(Map.of())
                .with(KernelParams.CONFIG_NR_CPUS, Integer.toString(cpus))
                .with(KernelParams.PREEMPT, "y");
        kernel = new Kernel(machine, settings, console::add);
        barrier = machine.barrier("litmus.barrier");
        bell = machine.cell("litmus.bell", 0);
        rcu = test.countCalls(Kind.RCU_LOCK, Kind.RCU_WAIT) > 0 ? new TreeRcu(kernel) : null;
        srcus = test.countCalls(Kind.SRCU_LOCK, Kind.SRCU_UNLOCK, Kind.SRCU_WAIT) > 0
                ? test.variables().stream().map(name -> new TreeSrcu(kernel)).toList()
                : List.of();
        patienceNanos = test.gracePeriods() > 0 ? GRACE_PERIOD_PATIENCE_NANOS : PATIENCE_NANOS;
    }

    void run() {
        Stop stop = kernel.run(() -> {
            List<Task> tasks = IntStream.range(0, test.processes().size())
                    .mapToObj(process -> kernel.tasks()
                            .create("P" + process, () -> serve(process))
                            .on(CpuMask.only(process + 1))
                            .start())
                    .toList();
            startTrial();
            kernel.tasks().join(tasks.getFirst());
        });
        if (kernel.console().alarms() > 0 || console.stream().anyMatch(line -> line.contains("Oops: "))) {
            throw new IllegalStateException("the guest failed in " + test.name() + ":\n" + String.join("\n", console));
        }
        if (stop != Stop.HALTED) {
            search.abandon(requireNonNull(trial).deadlock());
        }
    }

    private void serve(int process) {
        Trial joined = null;
        try {
            while (true) {
                while (trial == joined) {
                    bell.relax(bell.peek(), Nanos.NEVER);
                }
                joined = requireNonNull(trial);
                if (joined.run(process)) {
                    search.record(joined.finalState());
                    startTrial();
                }
            }
        } catch (Refusal refusal) {
            search.abandon(refusal);
            machine.halt();
        }
    }

    private void startTrial() {
        if (search.isOver()) {
            machine.halt();
        }
        trial = new Trial(test, this, search.nextPlan());
        bell.writeOnce(true);
    }

    void noteProgress(long spanNanos) {
        machine.setDeadline(machine.now() + spanNanos + patienceNanos);
    }

    Flavour.Expedited rcu() {
        return requireNonNull(rcu);
    }

    Flavour.Expedited srcu(int variable) {
        return srcus.get(variable);
    }
}

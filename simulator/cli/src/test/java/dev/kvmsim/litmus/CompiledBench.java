package dev.kvmsim.litmus;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.KernelParams;
import dev.kvmsim.kernel.Task;
import dev.kvmsim.kernel.param.Settings;
import dev.kvmsim.linux.Linux;
import dev.kvmsim.linux.code.Entry;
import dev.kvmsim.linux.memory.LinearMemory;
import dev.kvmsim.linux.stage.Stage;
import dev.kvmsim.litmus.Primitive.Kind;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Choices;
import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Stop;
import dev.kvmsim.machine.strategy.RandomChoices;
import dev.kvmsim.machine.strategy.SeededRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;

/** As {@link Bench}, with the same search, for a test that has been compiled into Linux. */
final class CompiledBench {
    private static final int MOST_NAMES = 64;
    private static final int UNAIMED = -1;

    private final CompiledLitmus compiled;
    private final Litmus test;
    private final Search search;
    private final Machine machine;
    private final Kernel kernel;
    private final Stage stage;
    private final LinearMemory memory;
    private final Cell bell;
    private final List<String> console = new ArrayList<>();
    private final int times;
    private final int misses;
    private final int aims;
    private final int registers;

    /** The address of this iteration's variables. */
    private int base;

    private int iteration;
    private int running;
    private boolean observed;

    private CompiledBench(Linux linux, CompiledLitmus compiled, LitmusOptions options) {
        this.compiled = compiled;
        test = compiled.test();
        SeededRandom random = new SeededRandom(options.seed());
        search = new Search(test, new Tally(test), options, random);
        int cpus = test.processes().size() + 1;
        machine = new Machine(
                options.profile(), cpus, new Aims(new RandomChoices(random, options.profile())), Mutation.NONE);
        Settings settings = new Settings(Map.of())
                .with(KernelParams.CONFIG_NR_CPUS, Integer.toString(cpus))
                .with(KernelParams.PREEMPT, "y");
        kernel = new Kernel(machine, settings, console::add);
        stage = linux.stage(kernel);
        memory = stage.memory();
        bell = machine.cell("litmus.bell", 0);
        times = addressOf("litmus_times");
        misses = addressOf("litmus_misses");
        aims = addressOf("litmus_aims");
        registers = addressOf("litmus_registers");
        IntStream.range(0, cpus - 1).forEach(process -> memory.putInt(aims + process * Integer.BYTES, UNAIMED));
    }

    /** Runs it until its condition holds or its iterations are over. Every iteration must finish, with no warning. */
    static boolean shows(Linux linux, CompiledLitmus compiled, LitmusOptions options) {
        CompiledBench bench = new CompiledBench(linux, compiled, options);
        Stop stop = bench.kernel.run(bench::boot);
        String log = compiled.file() + "\n" + String.join("\n", bench.console);
        assertThat(bench.kernel.panic()).as("%s", log).isNull();
        assertThat(bench.kernel.console().alarms()).as("%s", log).isZero();
        assertThat(stop).as("%s", log).isEqualTo(Stop.HALTED);
        return bench.observed;
    }

    private int addressOf(String variable) {
        return stage.image().symbols().variable(variable).orElseThrow().address();
    }

    private static int at(int table, int process, int index) {
        return table + (process * MOST_NAMES + Objects.checkIndex(index, MOST_NAMES)) * Integer.BYTES;
    }

    private void boot() {
        stage.boot().finish();
        if (test.countCalls(Kind.SRCU_LOCK, Kind.SRCU_WAIT) > 0) {
            stage.threads()
                    .call(
                            stage.threads().entry("litmus_init_srcus"),
                            test.variables().size());
        }
        List<Task> tasks = IntStream.range(0, test.processes().size())
                .mapToObj(process -> kernel.tasks()
                        .create("P" + process, () -> serve(process))
                        .on(CpuMask.only(process + 1))
                        .start())
                .toList();
        start();
        kernel.tasks().join(tasks.getFirst());
    }

    private void serve(int process) {
        Entry entry = stage.threads().entry(compiled.processes().get(process).name);
        for (int joined = 0; ; joined++) {
            while (iteration == joined) {
                bell.relax(bell.peek(), Nanos.NEVER);
            }
            stage.threads().call(entry, base);
            if (--running == 0) {
                finish();
                start();
            }
        }
    }

    private void start() {
        if (observed || search.isOver()) {
            machine.halt();
        }
        int variables = test.variables().size();
        base = memory.heap().allocate("litmus", variables * Integer.BYTES, true);
        test.initial().forEach((variable, value) -> {
            int target = Addresses.variableAt(value, variables);
            memory.putInt(
                    base + variable * Integer.BYTES,
                    target < 0 ? Math.toIntExact(value) : base + target * Integer.BYTES);
        });
        Plan plan = search.nextPlan();
        running = test.processes().size();
        IntStream.range(0, running).forEach(process -> schedule(plan, process));
        machine.setDeadline(machine.now() + plan.spanNanos + Nanos.SECOND);
        iteration++;
        bell.writeOnce(true);
    }

    /** Read-side sections and grace periods are placed as {@link Pipeline} places them. */
    private void schedule(Plan plan, int process) {
        long startsAt = machine.now() + 2 * machine.profile().atomicNanos();
        List<CompiledProcess.Call> calls = compiled.processes().get(process).calls;
        long nextAccess = 0;
        for (int i = calls.size() - 1; i >= 0; i--) {
            Kind kind = calls.get(i).kind();
            long planned = plan.time(process, i, calls.get(i).variable());
            long tight = switch (kind) {
                case RCU_LOCK, SRCU_LOCK -> nextAccess;
                case RCU_UNLOCK, SRCU_UNLOCK, RCU_WAIT, SRCU_WAIT -> 0;
                default -> {
                    nextAccess = planned;
                    yield planned;
                }
            };
            memory.putInt(at(times, process, i), (int) (startsAt + (plan.style == Plan.Style.LOOSE ? planned : tight)));
            memory.putInt(at(misses, process, i), kind.loads() || kind.stores() ? plan.misses(process, i) : UNAIMED);
        }
    }

    private void finish() {
        long[] state = test.probes().stream()
                .mapToInt(probe -> memory.peek(
                        probe.process() < 0
                                ? base + probe.index() * Integer.BYTES
                                : at(registers, probe.process(), probe.index())))
                .mapToLong(value -> value >= base ? Addresses.of((value - base) / Integer.BYTES) : value)
                .toArray();
        search.record(state);
        observed = test.filter().holds(state) && test.condition().holds(state);
        memory.heap().free(base);
    }

    /** As {@link AimedChoices}, with the aims that the C leaves in its memory. */
    private final class Aims implements Choices {
        private final Choices chance;

        Aims(Choices chance) {
            this.chance = chance;
        }

        @Override
        public long staleNanos() {
            int aim = aims + (machine.cpu() - 1) * Integer.BYTES;
            int left = machine.cpu() == 0 ? UNAIMED : memory.peek(aim);
            if (left <= 0) {
                return left == UNAIMED ? chance.staleNanos() : 0;
            }
            memory.putInt(aim, left - 1);
            return machine.profile().maxStaleNanos();
        }

        @Override
        public int slice(int cpu, long now) {
            return chance.slice(cpu, now);
        }

        @Override
        public long draw(long bound) {
            return chance.draw(bound);
        }

        @Override
        public Disturbance visit(int place, int site, long now) {
            return chance.visit(place, site, now);
        }
    }
}

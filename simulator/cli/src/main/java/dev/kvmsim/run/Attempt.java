package dev.kvmsim.run;

import dev.kvmsim.analysis.Analysis;
import dev.kvmsim.analysis.ConsoleAnalyser;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.boot.Guest;
import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

/** A run that is made in memory, and leaves nothing on disk unless {@link Run#keep} is given it. */
public final class Attempt {
    /**
     * How an attempt came out.
     *
     * @param console the whole log
     */
    public record Result(RunPlan plan, String console, Simulation.Ending ending, Analysis analysis, long wallNanos) {
        /** Whether it ran to its end and did not pass. */
        public boolean isFind() {
            return !ending.interrupted() && (ending.fault() != null || analysis.verdict() != Verdict.PASS);
        }

        /** Whether it ran without a fault of kvm-sim, and yet has no verdict: its guest could not go on. */
        public boolean isUnjudged() {
            return isFind() && ending.fault() == null && analysis.verdict() == Verdict.ERROR;
        }

        /** The signature of its most telling failure, or nothing. */
        public String signature() {
            return analysis.failures().isEmpty()
                    ? ""
                    : analysis.failures().getFirst().signature();
        }
    }

    private final RunPlan plan;
    private final Queue<String> lines = new ConcurrentLinkedQueue<>();
    private final Simulation simulation;

    public Attempt(RunPlan plan) {
        this(plan, guest -> {});
    }

    /** {@code preparation} is given the guest just before it runs. */
    public Attempt(RunPlan plan, Consumer<Guest> preparation) {
        this.plan = plan;
        simulation = new Simulation(plan.spec(), lines::add);
        simulation.prepareWith(preparation);
    }

    /** Safe from any thread. */
    public void interrupt() {
        simulation.interrupt();
    }

    /** See {@link Simulation#expire}. */
    public void expire() {
        simulation.expire();
    }

    public Result run() throws InterruptedException {
        long start = System.nanoTime();
        Simulation.Ending ending = simulation.run(thread -> {});
        String console = String.join("\n", lines) + "\n";
        Analysis analysis = ending.interrupted()
                ? Analysis.ofError("it was cut short")
                : ConsoleAnalyser.analyse(
                        new ByteArrayInputStream(console.getBytes(StandardCharsets.UTF_8)), plan.name());
        return new Result(plan, console, ending, analysis, System.nanoTime() - start);
    }
}

package dev.kvmsim.run;

import static org.assertj.core.api.Assertions.assertThat;

import dev.kvmsim.analysis.Analysis;
import dev.kvmsim.analysis.ConsoleAnalyser;
import dev.kvmsim.analysis.Failure;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.boot.Suite;
import dev.kvmsim.bugs.Bug;
import dev.kvmsim.machine.Mutation;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.scenario.Overrides;
import dev.kvmsim.scenario.ScenarioTree;
import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SimulationTest {
    @TempDir
    Path directory;

    private static List<RunPlan> plans(long seconds, String... scenarios) {
        return new Planner(ScenarioTree.bundled(Suite.RCU), Overrides.lasting(seconds), "x86", Mutation.NONE)
                .plan(List.of(scenarios), 7);
    }

    @Test
    void aGuestThatStopsTakingStepsIsAbandonedAsAFailure() throws InterruptedException {
        List<String> console = new CopyOnWriteArrayList<>();
        Semaphore release = new Semaphore(0);
        Simulation simulation = new Simulation(
                plans(60, "TREE01").getFirst().spec(),
                line -> {
                    console.add(line);
                    if (line.contains("Start of test")) {
                        release.acquireUninterruptibly(); // Holds the guest's thread, as a loop would.
                    }
                },
                10);
        Simulation.Ending ending = simulation.run(thread -> {});
        release.release();

        assertThat(ending.outcome().aborted()).isTrue();
        assertThat(ending.interrupted()).isFalse();
        byte[] log = String.join("\n", console).getBytes(StandardCharsets.UTF_8);
        Analysis analysis = ConsoleAnalyser.analyse(new ByteArrayInputStream(log), "console");
        assertThat(analysis.verdict()).isEqualTo(Verdict.FAIL);
        assertThat(analysis.failures().getFirst().kind()).isEqualTo("hang");
    }

    @Test
    void aStoredResultRebuildsItsPlan() throws Exception {
        RunPlan plan = plans(1, "TREE01", "TREE01").getLast();
        new Run(plan, directory, List.of()).execute(thread -> {});
        assertThat(RunPlan.of(ResultFiles.readResult(directory), "result.json")).isEqualTo(plan);
    }

    @Test
    void anInterruptedBatchStartsNoMoreAndSaysThatItIsIncomplete() throws Exception {
        Batch batch = new Batch(plans(86_400, "TREE01", "TREE01", "TREE01"), directory, List.of(), 1);
        List<RunResult> results = batch.run(new Batch.Observer() {
            @Override
            public void started(RunPlan plan) {}

            @Override
            public void finished(RunResult result) {}

            @Override
            public void running(List<Run> runs) {
                batch.interrupt();
            }
        });
        assertThat(results).hasSize(1);
        RunResult stored = ResultFiles.readResult(directory.resolve("TREE01"));
        assertThat(stored.verdict()).isEqualTo(Verdict.FAIL);
        assertThat(stored.failures()).map(Failure::kind).contains("incomplete");
    }

    @Test
    void aRunsSeedDependsOnItsScenarioAndRepeatButNotOnItsNeighbours() {
        List<RunPlan> mixed = plans(1, "TREE02", "TREE01", "TREE01");
        assertThat(mixed).map(plan -> plan.spec().seed()).doesNotHaveDuplicates();
        assertThat(plans(1, "TREE01", "TREE01")).isEqualTo(mixed.subList(1, 3));
    }

    /** Its time runs out as it prints its first statistics, at 15 s. */
    private static Simulation.Ending expiring(Mutation mutation) throws InterruptedException {
        AtomicReference<Simulation> simulation = new AtomicReference<>();
        simulation.set(new Simulation(plans(30, "TREE01").getFirst().spec().with(mutation), line -> {
            if (line.contains("Reader Pipe")) {
                simulation.get().expire();
            }
        }));
        return simulation.get().run(thread -> {});
    }

    @Test
    void aGuestWhoseTimeRunsOutIsCutShortUnlessARequestIsOverdue() throws InterruptedException {
        assertThat(expiring(Mutation.NONE).interrupted()).isTrue();

        Simulation.Ending stuck = expiring(Mutation.of(Bug.QS_REPORT_DROPPED));
        assertThat(stuck.interrupted()).isFalse();
        assertThat(stuck.incident().nanos()).isGreaterThan(20 * Nanos.SECOND);
    }
}

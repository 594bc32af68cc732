package dev.kvmsim.run;

import dev.kvmsim.run.results.RunResult;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** Makes many runs, a few at once. Each slot takes the next run as soon as its last has ended. */
public final class Batch {
    private static final long TICK_MILLIS = 250;

    /** Is told how a batch goes, on the thread that called {@link #run}. */
    public interface Observer {
        void started(RunPlan plan);

        void finished(RunResult result);

        /** Called several times a second. */
        void running(List<Run> runs);
    }

    private sealed interface Event {
        record Started(RunPlan plan) implements Event {}

        record Finished(RunResult result) implements Event {}

        record Broke(Throwable cause) implements Event {}

        record SlotClosed() implements Event {}
    }

    private final List<RunPlan> plans;
    private final Path directory;
    private final List<String> command;
    private final int slots;
    private final Queue<RunPlan> waiting;
    private final Map<Integer, Run> running = new ConcurrentSkipListMap<>();
    private final Map<String, RunResult> results = new ConcurrentHashMap<>();
    private final BlockingQueue<Event> events = new LinkedBlockingQueue<>();
    private volatile boolean interrupted;
    private @Nullable LineCoverage coverage;

    /** Each run gets the subdirectory of its name. {@code command} holds the arguments that make this batch. */
    public Batch(List<RunPlan> plans, Path directory, List<String> command, int slots) {
        this.plans = List.copyOf(plans);
        this.directory = directory;
        this.command = List.copyOf(command);
        this.slots = slots;
        waiting = new ConcurrentLinkedQueue<>(startOrder(plans));
    }

    /** The largest guests take longest, so they go first and the slots end together. */
    public static List<RunPlan> startOrder(List<RunPlan> plans) {
        return plans.stream()
                .sorted(Comparator.comparingInt(RunPlan::guestCpus).reversed())
                .toList();
    }

    /** Before {@link #run}: has the lines that each run reaches counted. */
    public void countLinesIn(LineCoverage lines) {
        coverage = lines;
    }

    /** Cuts short the runs in progress, and starts no more. Safe from any thread. */
    public void interrupt() {
        interrupted = true;
        running.values().forEach(Run::interrupt);
    }

    /** Returns the results in the order of the plans. After an interrupt, runs that never started have none. */
    public List<RunResult> run(Observer observer) throws IOException, InterruptedException {
        for (int i = 0; i < slots; i++) {
            int slot = i;
            Thread.ofPlatform().name("slot-" + slot).daemon().start(() -> serve(slot));
        }
        List<Throwable> breakages = new ArrayList<>();
        int open = slots;
        while (open > 0) {
            switch (events.poll(TICK_MILLIS, TimeUnit.MILLISECONDS)) {
                case null -> observer.running(List.copyOf(running.values()));
                case Event.Started started -> observer.started(started.plan());
                case Event.Finished finished -> observer.finished(finished.result());
                case Event.Broke broke -> breakages.add(broke.cause());
                case Event.SlotClosed closed -> open--;
            }
        }
        if (!breakages.isEmpty()) {
            if (breakages.getFirst() instanceof IOException unwritable) {
                throw unwritable;
            }
            throw new IllegalStateException(breakages.getFirst());
        }
        return plans.stream()
                .map(plan -> results.get(plan.name()))
                .filter(Objects::nonNull)
                .toList();
    }

    /** A slot stops only after a run that was cut short, so an unfinished batch never looks like a pass. */
    private void serve(int slot) {
        try {
            for (RunPlan plan = waiting.poll(); plan != null; plan = waiting.poll()) {
                Run run = new Run(plan, directory.resolve(plan.name()), command);
                running.put(slot, run);
                if (interrupted) {
                    run.interrupt();
                }
                events.add(new Event.Started(plan));
                RunResult result = run.execute(pinner(slot, plan));
                results.put(plan.name(), result);
                if (coverage != null) {
                    coverage.add(plan, run.blocksReached());
                }
                events.add(new Event.Finished(result));
                if (run.wasCutShort()) {
                    break;
                }
            }
        } catch (Throwable e) {
            events.add(new Event.Broke(e));
            interrupt();
        } finally {
            running.remove(slot);
            events.add(new Event.SlotClosed());
        }
    }

    /** If all runs start at once, the batch lasts as long as its one largest guest, which should not also pay for the JIT. */
    private IntConsumer pinner(int slot, RunPlan plan) {
        boolean decides = plans.size() == slots
                && slots > 1
                && plans.stream()
                                .filter(other -> other.guestCpus() >= plan.guestCpus())
                                .count()
                        == 1;
        return decides
                ? thread -> Cores.pinAwayFromCompilers(thread, slot, slots)
                : thread -> Cores.pin(thread, slot, slots);
    }
}

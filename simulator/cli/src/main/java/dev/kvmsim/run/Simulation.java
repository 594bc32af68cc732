package dev.kvmsim.run;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.boot.Guest;
import dev.kvmsim.boot.GuestSpec;
import dev.kvmsim.boot.Outcome;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.trace.Incident;
import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One guest on a host thread of its own, watched from the caller's. However the guest ends, its console says how.
 * Nothing here touches a file, so a search can run many of these and keep few.
 */
public final class Simulation {
    private static final Duration POLL = Duration.ofMillis(100);

    /** Counted in polls, not read off a clock, so that a suspended or swapping host never looks like a stuck guest. */
    private static final int STUCK_POLLS = 100;

    /** A guest that has lasted this long is worth the time that it takes to pin. */
    private static final int SETTLED_POLLS = 10;

    private static final int ABORT_POLLS = 20;
    private static final int TRACE_FRAMES = 12;

    /**
     * How a simulation ended.
     *
     * @param incident where the guest first failed, or else stopped; null unless it ran to its end
     * @param fault what kvm-sim itself threw, if it did
     */
    public record Ending(
            Outcome outcome,
            boolean interrupted,
            @Nullable Incident incident,
            @Nullable Throwable fault) {}

    private final GuestSpec spec;
    private final Consumer<String> console;
    private final int stuckPolls;

    private Consumer<Guest> preparation = booted -> {};
    private volatile @Nullable Guest guest;
    private volatile @Nullable Outcome outcome;
    private volatile @Nullable Throwable fault;
    private volatile OptionalInt threadId = OptionalInt.empty();
    private volatile boolean interrupted;
    private volatile boolean expiring;
    private volatile boolean abandoned;

    public Simulation(GuestSpec spec, Consumer<String> console) {
        this(spec, console, STUCK_POLLS);
    }

    Simulation(GuestSpec spec, Consumer<String> console, int stuckPolls) {
        this.spec = spec;
        this.console = console;
        this.stuckPolls = stuckPolls;
    }

    /** Before {@link #run}: sets who is given the guest, on its own thread, just before it runs. */
    void prepareWith(Consumer<Guest> action) {
        preparation = action;
    }

    /** Safe from any thread. */
    public long simulatedNanos() {
        Guest booted = guest;
        return booted == null ? 0 : booted.simulatedNanos();
    }

    double workDone() {
        Guest booted = guest;
        return booted == null ? 0 : booted.workDone();
    }

    /** After {@link #run}: the basic blocks of compiled code that ran. */
    BitSet blocksReached() {
        Guest booted = guest;
        return booted == null ? new BitSet() : booted.blocksReached();
    }

    /** Asks the guest to stop where it is. Safe from any thread, even before {@link #run}. */
    public void interrupt() {
        interrupted = true;
        abort();
    }

    /** As {@link #interrupt}, once the guest is not {@link Guest#isInDoubt}. One that stays so runs to its end. */
    public void expire() {
        expiring = true;
        interruptIfExpired();
    }

    private void interruptIfExpired() {
        Guest booted = guest;
        if (expiring && (booted == null || !booted.isInDoubt())) {
            interrupt();
        }
    }

    /**
     * Runs the guest to its end.
     *
     * @param pinner is given the host kernel's id of the guest's thread, once it has run for a while
     */
    public Ending run(IntConsumer pinner) throws InterruptedException {
        Heap.collectIfGrown();
        Thread thread = Thread.ofPlatform().name("guest").daemon().start(this::boot);
        boolean stuck;
        try {
            stuck = watch(thread, pinner);
        } finally {
            abandoned = true;
            abort();
        }
        Outcome end = outcome;
        Throwable thrown = fault;
        boolean cutShort = interrupted && (end == null || end.aborted());
        if (stuck) {
            reportLoop(thread);
        } else if (thrown != null) {
            print("kvm-sim: internal error, so the run is incomplete: "
                    + thrown.getClass().getName());
        } else if (cutShort) {
            print("kvm-sim: interrupted, so the run is incomplete");
        }
        Incident incident =
                end == null || end.aborted() ? null : requireNonNull(guest).incident();
        return new Ending(
                end != null ? end : new Outcome(simulatedNanos(), "", steps(), 0, Map.of(), List.of(), true),
                cutShort,
                incident,
                thrown);
    }

    private void boot() {
        threadId = Cores.currentThreadId();
        try {
            Guest booted = new Guest(spec, line -> {
                if (!abandoned) {
                    console.accept(line);
                }
            });
            preparation.accept(booted);
            guest = booted;
            if (!interrupted) {
                outcome = booted.run();
            }
        } catch (Throwable e) {
            fault = e;
        }
    }

    /** Waits for the guest, and returns whether it stopped taking steps instead of ending. */
    private boolean watch(Thread thread, IntConsumer pinner) throws InterruptedException {
        long lastSteps = -1;
        int stillPolls = 0;
        int abortPolls = 0;
        for (long polls = 1; !thread.join(POLL); polls++) {
            Heap.collectIfGrown();
            long steps = steps();
            stillPolls = steps == lastSteps ? stillPolls + 1 : 0;
            lastSteps = steps;
            if (stillPolls >= stuckPolls) {
                return true;
            }
            interruptIfExpired();
            if (interrupted) {
                abort();
                if (++abortPolls >= ABORT_POLLS) {
                    break;
                }
            } else if (polls == SETTLED_POLLS) {
                threadId.ifPresent(pinner);
            }
        }
        return false;
    }

    /** Java cannot stop a thread, so this one is left to spin until the process ends. */
    private void reportLoop(Thread thread) {
        print("watchdog: BUG: soft lockup - the guest is stuck in a loop that makes no access to the machine");
        print("Call Trace:");
        Stream.of(thread.getStackTrace())
                .filter(frame -> frame.getModuleName() == null)
                .limit(TRACE_FRAMES)
                .forEach(frame -> print(" " + frame));
    }

    private void abort() {
        Guest booted = guest;
        if (booted != null) {
            booted.abort();
        }
    }

    private long steps() {
        Guest booted = guest;
        return booted == null ? 0 : booted.steps();
    }

    private void print(String text) {
        long nanos = simulatedNanos();
        console.accept(String.format(
                Locale.ROOT, "[%5d.%06d] %s", nanos / Nanos.SECOND, nanos % Nanos.SECOND / Nanos.MICROSECOND, text));
    }
}

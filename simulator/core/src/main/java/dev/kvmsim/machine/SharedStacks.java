package dev.kvmsim.machine;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Runs {@link PeriodicWork} on stacks that belong to no task. Between rounds such work needs no stack, so the turn can
 * pass from one task's round to another's without a switch on the host. The guest cannot tell.
 */
final class SharedStacks {
    /** One fiber's work, while its own stack waits in {@link #repeat}. */
    static final class Loop {
        private final PeriodicWork work;
        private @Nullable Fiber borrowed;
        private boolean started;
        private long until;
        private @Nullable RuntimeException exception;
        private @Nullable Error error;

        private Loop(PeriodicWork work) {
            this.work = work;
        }

        /** The stack that holds its round, unless it is between two. */
        @Nullable
        Fiber borrowed() {
            return borrowed;
        }
    }

    private final Machine machine;
    private final Turns turns;
    private final Deque<Fiber> free = new ArrayDeque<>();

    SharedStacks(Machine machine, Turns turns) {
        this.machine = machine;
        this.turns = turns;
    }

    void repeat(PeriodicWork work) {
        Loop loop = new Loop(work);
        running().loop = loop;
        Fiber.suspend();
        if (loop.exception != null) {
            throw loop.exception;
        }
        if (loop.error != null) {
            throw loop.error;
        }
    }

    /** The stack on which the running CPU goes on. */
    Fiber toResume() {
        Fiber fiber = running();
        Loop loop = fiber.loop;
        if (loop == null) {
            return fiber;
        }
        if (loop.borrowed == null) {
            loop.borrowed = free.isEmpty() ? new Fiber("shared", this::serve) : free.removeLast();
        }
        return loop.borrowed;
    }

    private Fiber running() {
        return requireNonNull(machine.current.fiber);
    }

    private void serve() {
        while (true) {
            serveWhilePossible();
            Fiber.suspend();
        }
    }

    private void serveWhilePossible() {
        Loop loop = requireNonNull(running().loop);
        Fiber stack = requireNonNull(loop.borrowed);
        do {
            loop.borrowed = stack;
            takeTurn(loop);
            loop.borrowed = null;
            loop = running().loop;
        } while (loop != null && loop.borrowed == null && !turns.hasStopped());
        free.addLast(stack);
    }

    /** Ends with the CPU parked and the next one current, or else with the loop over. */
    private void takeTurn(Loop loop) {
        try {
            if (advance(loop)) {
                machine.current.awaitsMoment = true;
                turns.park(machine.current, loop.until);
                return;
            }
        } catch (RuntimeException e) {
            loop.exception = e;
        } catch (Error e) {
            loop.error = e;
        }
        running().loop = null;
    }

    private boolean advance(Loop loop) {
        boolean early = loop.started && machine.waits.endWaitForMoment();
        if (loop.started && !early && machine.now() < loop.until) {
            return true;
        }
        loop.started = true;
        long nanos = loop.work.round(early);
        if (nanos == PeriodicWork.DONE) {
            return false;
        }
        loop.until = machine.disturber().endOfWait(machine.current, nanos);
        return true;
    }
}

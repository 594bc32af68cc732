package dev.kvmsim.torture.rcu;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.Preemption;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.kernel.memory.Block;
import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.rcu.Polling;
import dev.kvmsim.rcu.Sequence;
import dev.kvmsim.torture.DeadlineClock;
import dev.kvmsim.torture.Oracle;
import dev.kvmsim.torture.Testbed;
import org.jspecify.annotations.Nullable;

/** One read: enter a section, find the current element, stay a while, and see how much it has aged. */
final class Reads {
    /** Where a read is made from. */
    enum Origin {
        TASK("reader"),
        /** A task that has come back early for a race, and stays long enough to be in it. */
        CROWD("reader"),
        ARRIVAL("first reader on a new CPU"),
        DEPARTURE("last reader on a CPU that goes offline"),
        EXIT("reader in an exiting task"),
        TIMER("reader in a timer"),
        INTERRUPT("reader in an interrupt");

        private final String description;

        Origin(String description) {
            this.description = description;
        }
    }

    private static final long SHORT_NANOS = 100 * Nanos.MICROSECOND;
    private static final long RACE_NANOS = 4 * Nanos.MICROSECOND;
    private static final long HELD_UP_NANOS = 100 * Nanos.MICROSECOND;
    private static final int LONG_DOUBLINGS = 8;
    private static final long PIECE_NANOS = 2 * Nanos.MILLISECOND;
    private static final int PIECES_BETWEEN_SLEEPS = 8;

    /** No grace period can be expected to end during a read this long, so deadlines wait for it. */
    private static final long OBSTRUCTION_NANOS = 32 * Nanos.MILLISECOND;

    /** Nothing that keeps timers off a CPU lasts longer. */
    private static final long MASKED_NANOS = 4 * Nanos.MILLISECOND;

    private final Kernel kernel;
    private final Machine machine;
    private final WatchedFlavour flavour;
    private final Pipeline pipeline;
    private final Counters counters;
    private final LoadPhases phases;
    private final DeadlineClock deadlineClock;
    private final Oracle oracle;
    private final Allocator allocator;
    private final boolean extendable;
    private final boolean mixes;
    private final boolean maySleep;

    Reads(Testbed testbed, WatchedFlavour flavour, Pipeline pipeline, Counters counters, LoadPhases phases) {
        kernel = testbed.kernel();
        deadlineClock = testbed.deadlineClock();
        oracle = testbed.oracle();
        this.flavour = flavour;
        this.pipeline = pipeline;
        this.counters = counters;
        this.phases = phases;
        machine = kernel.machine();
        allocator = Allocator.of(kernel);
        extendable = kernel.settings().get(RcuTortureParams.EXTENDABLES);
        mixes = flavour.traits().contains(Flavour.Trait.ATOMIC_SECTIONS_ARE_READERS);
        maySleep = flavour.traits().contains(Flavour.Trait.SLEEPING_READERS);
    }

    /** @param progress a cell that only the caller stores to, for the check that grace periods order its stores */
    void read(Origin origin, @Nullable Cell progress) {
        Protection protection = new Protection(kernel, flavour, mixes);
        long approach = flavour.approachRead();
        long enteredAt = machine.now();
        protection.begin();
        boolean heldUp = machine.now() - enteredAt > HELD_UP_NANOS;
        Ledger.Entry section = flavour.beginRead(origin.description, approach);
        boolean missedUpdate = flavour.missesAnUpdate(section);
        boolean polls = (origin == Origin.ARRIVAL || machine.oneIn(32))
                && !flavour.pollings().isEmpty();
        Runnable pollCheck = polls
                ? takeCookie(
                        flavour.pollings().get(machine.draw(flavour.pollings().size())))
                : null;
        Element element = pipeline.current.dereference(flavour);
        long startedAt =
                flavour.sequence(); // Not earlier: a fresh load of this could keep the pointer from being stale.
        if (element != null) {
            Block block = requireNonNull(element.block); // The element may have another by the time this is done.
            if (!element.initialised.isSet()) {
                counters.uninitialisedReads++;
                kernel.console().alarm();
            }
            // A reader that was held up on its way in, or found an element already replaced, is the likeliest to have
            // been miscounted. That shows only if it stays until the next grace period could end.
            if (heldUp || ((missedUpdate || element != pipeline.current.peek()) && machine.oneIn(4))) {
                dwellLong(origin);
            }
            stay(origin, protection);
            if (progress != null && machine.oneIn(4)) {
                long value = progress.peek() + 1;
                progress.writeOnce(value);
                element.footprint = new Element.Footprint(progress, value);
            }
            long age = age(element, origin);
            count(section, age, startedAt, flavour.sequence());
            allocator.checkRead(block); // Last, so that a grace period that was too short is reported before its harm.
        }
        if (pollCheck != null) {
            pollCheck.run();
        }
        flavour.endRead(section, protection);
        if ((origin == Origin.TASK || origin == Origin.CROWD) && !protection.wasEverAtomic()) {
            oracle.checkUnboosted();
        }
    }

    /** A reader in a race looks twice, as on weak memory one load often misses a store that was only just made. */
    private static long age(Element element, Origin origin) {
        long age = element.age.readOnce();
        return origin == Origin.CROWD ? Math.max(age, element.age.readOnce()) : age;
    }

    private <C> Runnable takeCookie(Polling<C> polling) {
        C cookie = polling.snapshot();
        return () ->
                kernel.console().warnIf(polling.hasExpired(cookie), "A cookie expired inside the reader that took it");
    }

    private void stay(Origin origin, Protection protection) {
        dwell(origin);
        if (extendable && machine.oneIn(8)) {
            for (int segments = 1 + machine.draw(3); segments > 0; segments--) {
                protection.vary();
                dwell(origin);
            }
        }
    }

    private void dwell(Origin origin) {
        long slowNanos = origin == Origin.TASK ? flavour.takeSlowRead() : 0;
        if (slowNanos > 0) {
            dwellFor(slowNanos);
        } else if (origin == Origin.ARRIVAL
                || origin == Origin.DEPARTURE
                || machine.oneIn(origin == Origin.EXIT ? 4 : phases.mix().longReadRarity())) {
            dwellLong(origin);
        } else if (machine.oneIn(4)) {
            machine.delay(machine.draw(SHORT_NANOS));
        } else if (origin == Origin.CROWD) {
            machine.delay(machine.draw(RACE_NANOS));
        }
    }

    /** Each doubling of the length is half as likely, so grace periods of any length meet readers that outlast them. */
    private void dwellLong(Origin origin) {
        int doublings = switch (origin) {
            case EXIT -> machine.draw(LONG_DOUBLINGS);
            case ARRIVAL, DEPARTURE -> 2 + machine.draw(LONG_DOUBLINGS / 2);
            default -> Long.numberOfTrailingZeros(machine.draw(1 << LONG_DOUBLINGS) | 1 << LONG_DOUBLINGS);
        };
        long least = Nanos.MILLISECOND << doublings;
        dwellFor(least + machine.draw(least));
    }

    private void dwellFor(long nanos) {
        if (nanos < OBSTRUCTION_NANOS) {
            linger(nanos);
        } else {
            deadlineClock.excuse(() -> linger(nanos));
        }
    }

    private void linger(long nanos) {
        Preemption preemption = kernel.preemption();
        flavour.midSection();
        boolean sleepsHere = maySleep && !preemption.isAtomic();
        if (machine.irqsOff() || preemption.isBhDisabled()) {
            machine.delay(Math.min(nanos, MASKED_NANOS));
        } else if (sleepsHere && machine.oneIn(2)) {
            kernel.tasks().sleep(nanos);
        } else if (sleepsHere && machine.oneIn(2)) {
            computeInPieces(nanos);
        } else {
            machine.delay(nanos / 2);
            flavour.midSection();
            machine.delay(nanos / 2);
        }
    }

    /** A reader that may sleep can be found running, and yet never hold up RCU's own grace periods. */
    private void computeInPieces(long nanos) {
        for (long until = machine.now() + nanos; machine.now() < until; ) {
            machine.delay(Math.min(PIECE_NANOS, until - machine.now()));
            if (machine.oneIn(PIECES_BETWEEN_SLEEPS)) {
                kernel.tasks().sleep(Nanos.MICROSECOND);
            } else {
                kernel.preemption().reschedulePoint();
            }
        }
    }

    private void count(Ledger.Entry section, long age, long startedAt, long endedAt) {
        counters.readerPipe[(int) Math.min(age, Pipeline.LENGTH)]++;
        counters.readerBatch[(int) Math.min(batches(startedAt, endedAt), Pipeline.LENGTH)]++;
        if (age > 1 || batches(startedAt, endedAt) > 1) {
            flavour.noteOutlasted(section, age > 1 ? "its element age by a grace period" : "a whole grace period pass");
        }
    }

    /** 0 if the sequence number stood still, 1 if it moved, and one more for each whole grace period. */
    private static long batches(long startedAt, long endedAt) {
        if (startedAt == endedAt) {
            return 0;
        }
        return Math.max(1, 2 + Sequence.count(endedAt - Sequence.targetAfter(startedAt)));
    }
}

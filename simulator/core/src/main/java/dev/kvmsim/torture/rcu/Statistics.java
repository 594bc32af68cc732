package dev.kvmsim.torture.rcu;

import dev.kvmsim.kernel.Console;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.rcu.Flavour;
import dev.kvmsim.torture.Torture;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Prints rcutorture's statistics, in Linux's format and without an access. */
final class Statistics {
    /** An update that takes this long, by the clock for deadlines, is a writer stall. */
    private static final long WRITER_STALL_NANOS = 30 * Nanos.SECOND;

    /** Where the elements seem to lie in memory. */
    private static final long FIRST_ADDRESS = 0xc0de_0000L;

    private final Torture torture;
    private final Flavour flavour;
    private final WatchedFlavour watched;
    private final Pipeline pipeline;
    private final Counters counters;
    private final Writer writer;
    private long printedVersion;

    Statistics(
            Torture torture,
            Flavour flavour,
            WatchedFlavour watched,
            Pipeline pipeline,
            Counters counters,
            Writer writer) {
        this.torture = torture;
        this.flavour = flavour;
        this.watched = watched;
        this.pipeline = pipeline;
        this.counters = counters;
        this.writer = writer;
    }

    void print() {
        boolean stalled = counters.version == printedVersion && writer.stuckNanos() > WRITER_STALL_NANOS;
        // Linux's scripts take a repeated "ver:" for a hang, and pass over "VER:". A pause is not a hang.
        print(pipeline.current.peek(), counters.version != printedVersion || stalled);
        printedVersion = counters.version;
        if (stalled) {
            Stream.ofNullable(watched.oldestUrgent()).forEach(torture.testbed().oracle()::blame);
            Console console = torture.kernel().console();
            console.print(
                    "??? Writer stall state %s for %d jiffies", writer.state(), writer.stuckNanos() / Nanos.JIFFY);
            flavour.dumpState();
            console.alarm();
        }
    }

    void printFinal() {
        print(null, false);
    }

    private void print(@Nullable Element current, boolean versionCounts) {
        Counters c = counters;
        torture.print(String.format(
                Locale.ROOT,
                "rtc: %016x %s: %d tfle: %d rta: %d rtaf: %d rtf: %d rtmbe: %d rtmbkf: %d/%d rtbe: %d rtbke: 0 rtbre: %d"
                        + " rtbf: %d rtb: %d nt: %d %s barrier: %d/%d:%d read-exits: %d nocb-toggles: %d:%d cbflood: %d kfree: %d",
                current == null ? 0 : FIRST_ADDRESS + 64L * current.index,
                versionCounts ? "ver" : "VER",
                c.version,
                pipeline.isFreeListEmpty() ? 1 : 0,
                c.allocations,
                c.allocationFailures,
                c.frees,
                c.uninitialisedReads,
                c.orderingFailures,
                c.orderingChecks,
                c.barrierErrors,
                c.boostPriorityErrors,
                c.boostFailures,
                c.boostTests,
                c.timerReads,
                torture.onOff().statistics(),
                c.barrierSuccesses,
                c.barrierAttempts,
                c.barrierErrors,
                c.readExits,
                c.offloads,
                c.deoffloads,
                c.floods,
                c.kfrees));
        torture.print((c.hasErrors() ? "!!! " : "") + "Reader Pipe: " + histogram(c.readerPipe));
        torture.print("Reader Batch: " + histogram(c.readerBatch));
        torture.print("Free-Block Circulation: " + histogram(c.circulation));
        flavour.statistics().forEach(torture::print);
    }

    private static String histogram(long[] counts) {
        return Arrays.stream(counts).mapToObj(count -> " " + count).collect(Collectors.joining());
    }
}

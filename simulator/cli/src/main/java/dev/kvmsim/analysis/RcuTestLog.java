package dev.kvmsim.analysis;

import dev.kvmsim.text.Printable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** rcutorture's statistics, and the failures that they show. */
final class RcuTestLog extends TestLog {
    private static final int FIRST_ILLEGAL_BUCKET = 2;
    private static final int MAX_LINES_TO_REST_OF_ROW = 200;

    private final RcuCounters latest = new RcuCounters();
    private final VersionWatch versions;
    private final Histogram pipe = new Histogram();
    private final Histogram batch = new Histogram();
    private final Histogram circulation = new Histogram();
    private @Nullable Histogram unfinished;
    private @Nullable Line rowLine;
    private @Nullable Line statisticsLine;
    private long pipeLineNumber;
    private boolean kthreadWasStalled;
    private long reports;
    private long reportsWithEmptyFreeList;
    private @Nullable String endState;

    RcuTestLog(String type, Line first, Findings findings) {
        super("rcu", type, first, findings);
        versions = new VersionWatch(findings);
    }

    /** Reads the statistics line, or any part of it. */
    void readCounters(Line line) {
        statisticsLine = line;
        latest.read(line, findings);
        String text = line.message();
        int next = text.indexOf(" tfle:");
        if (next > 0
                && text.startsWith(": ", text.lastIndexOf(' ', next - 1) - 1)) { // Else the version may be cut in two.
            readVersion(line);
        }
    }

    /** The version must rise from one report to the next for as long as the writer runs. */
    private void readVersion(Line line) {
        long now = latest.version();
        if (now < 0 || versions.isRepeat(line)) {
            return;
        }
        progress.add(line.time(), now);
        if (!writerIsRunning(line.message())) {
            return;
        }
        reports++;
        reportsWithEmptyFreeList += latest.freeListIsEmpty() ? 1 : 0;
        versions.check(now, line);
    }

    /** Before the writer starts and after it stops, the pointer is null. Newer kernels then print VER as well. */
    private static boolean writerIsRunning(String text) {
        int ver = text.indexOf("ver:");
        int rtc = text.indexOf("rtc:");
        if (ver < 0 || rtc < 0 || rtc > ver) {
            return ver >= 0;
        }
        String pointer = text.substring(rtc + "rtc:".length(), ver).strip();
        return !pointer.equals("(null)") && !"0000000000000000".startsWith(pointer);
    }

    void readPipe(Line line, int from) {
        pipeLineNumber = line.number();
        readRow(pipe, line, from);
    }

    void readBatch(Line line, int from) {
        readRow(batch, line, from);
    }

    void readCirculation(Line line, int from) {
        readRow(circulation, line, from);
    }

    private void readRow(Histogram row, Line line, int from) {
        row.read(line.message(), from);
        rowLine = line;
        check(row, line);
    }

    /** Takes a line of nothing but numbers as the rest of a row that was cut short. */
    boolean continuesRow(Line line) {
        Histogram row = unfinished;
        if (row == null
                || rowLine == null
                || line.number() - rowLine.number() > MAX_LINES_TO_REST_OF_ROW
                || line.message().isEmpty()
                || !line.message().chars().allMatch(c -> c == ' ' || Character.isDigit(c))) {
            return false;
        }
        row.append(line.message(), 0);
        check(row, line);
        return true;
    }

    private void check(Histogram row, Line line) {
        unfinished = row.isWhole() ? null : row;
        long late = row.sumFrom(row == circulation ? 10 : FIRST_ILLEGAL_BUCKET);
        if (late == 0) {
            return;
        }
        if (row == pipe) {
            findings.add(
                    Kind.TOO_SHORT_GP,
                    "reader pipe",
                    () -> late + " reads saw an element a whole grace period after its removal (Reader Pipe)",
                    line,
                    rowLine,
                    statisticsLine,
                    flagged());
        } else if (row == batch) {
            findings.add(Kind.CLOSE_CALL, "reader batch", () -> late + " Reader Batch close calls", line, rowLine);
        } else {
            findings.add(
                    Kind.TOO_SHORT_GP,
                    "circulation",
                    () -> late + " elements aged past the end of the pipeline (Free-Block Circulation)",
                    line,
                    rowLine);
        }
    }

    /** A bare {@code !!!} whose Reader Pipe was lost: with every error counter at zero, the pipe is the one cause left. */
    @Override
    void reportUnexplained(Line line) {
        if (line.message().endsWith("torture: !!!") && pipeLineNumber < line.number() && counters.containsKey("nt")) {
            findings.add(
                    Kind.TOO_SHORT_GP,
                    "reader pipe",
                    () -> "!!! with no error counter set, which leaves the Reader Pipe (not in this log)",
                    line,
                    statisticsLine);
        } else {
            super.reportUnexplained(line);
        }
    }

    /** Reads "End-test grace-period state: g585 f0x0 total-gps=440". */
    void readEndState(Line line, int from) {
        endState = Printable.of(line.message().substring(from).strip(), 80);
    }

    /** Keeps the most callbacks that any forward-progress test had queued. */
    void readForwardProgress(Line line, int from) {
        counters.merge("n_max_cbs", Math.max(0, new Cursor(line.message(), from).number()), Math::max);
        if (line.message().endsWith("(capped)")) {
            findings.note(
                    "capped",
                    "n_max_cbs is where kvm-sim caps a flood, and is not to be compared with a real kernel's");
        }
    }

    void noteKthreadStall() {
        kthreadWasStalled = true;
    }

    @Override
    void gatherCounters() {
        latest.copyTo(counters);
    }

    @Override
    void judge(boolean succeeded) {
        if (!succeeded) {
            return;
        }
        if ((askedFor("stall_cpu") || kthreadWasStalled)
                && !findings.has(Kind.STALL)
                && !findings.has(Kind.KTHREAD_STARVED)) {
            weak(
                    "no-stall",
                    "a stall was asked for and no warning of it was seen: it may have been shorter than the stall timeout, or the test may have ended first");
        }
        if (statisticsLine == null) {
            weak("no-statistics", "the log has no statistics, so there is no telling how much was tested");
            return;
        }
        if (counters.containsKey("ver") && counter("ver") <= 1) {
            weak("no-updates", "no updates were made, so no grace period was tested");
        }
        if (pipe.isWhole() && pipe.sumFrom(0) == 0) {
            weak("no-reads", "no reads were made");
        } else if (pipe.isWhole() && pipe.sumFrom(1) == 0) {
            weak("no-overlap", "no read overlapped an update, so a short grace period could not have been seen");
        }
        if (reportsWithEmptyFreeList > 0 || counter("tfle") > 0) {
            weak(
                    "free-list-empty",
                    "the free list was empty (tfle) in " + Math.max(1, reportsWithEmptyFreeList) + " of "
                            + Math.max(1, reports) + " reports, and the writer makes no updates while it is");
        } else if (counter("rtaf") > counter("rta")) {
            weak("free-list-empty", "most allocations found the free list empty (rtaf), and made no update");
        }
        if (askedFor("onoff_interval") && counter("onlines") + counter("offlines") == 0) {
            weak("no-hotplug", "CPU hotplug was asked for (onoff_interval) and never done" + holdoffAsReason());
        }
        if (askedFor("n_barrier_cbs") && counters.containsKey("barriers") && counter("barrierAttempts") == 0) {
            weak("no-barriers", "barrier tests were asked for (n_barrier_cbs) and never done");
        }
    }

    private String holdoffAsReason() {
        long holdoff = bareNumber("onoff_holdoff");
        // A second more, as a test takes a moment to stop.
        return holdoff > 0 && hasStart() && last().time() - first().time() < holdoff + 1
                ? ", as the test did not outlast onoff_holdoff=" + holdoff + "; run it for longer, or lower that"
                : "";
    }

    @Override
    List<Long> readerPipe() {
        return pipe.toList();
    }

    @Override
    List<Long> readerBatch() {
        return batch.toList();
    }

    @Override
    @Nullable
    String endState() {
        return endState;
    }
}

package dev.kvmsim.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Follows the tests in a log: where each starts and ends, and which of them a line of statistics belongs to. */
final class TestReader {
    /** The lines that tests print, by the words that mark them. A line may hold several: they are read in this order. */
    private enum Mark {
        START("Start of test"),

        PIPE("Reader Pipe:"),
        BATCH("Reader Batch:"),
        CIRCULATION("Free-Block Circulation:"),
        COUNTERS("tfle:", "rtmbe: ", "rtbe: ", "rtbf: ", "onoff: ", "barrier: "),
        WRITES("Writes: "),
        READS("Reads : "),
        END_STATE("End-test grace-period state:"),
        FORWARD_PROGRESS("n_max_cbs: "),
        KTHREAD_STALL("begin GP stall"),
        SCF_COUNTERS("scf_invoked_count "),
        HOTPLUG_ERROR(" failed: errno"),
        CPU_LOST("failed to come online", "do_boot_cpu failed", "failed to report alive", "didn't die"),
        DURATION("writer-duration:"),
        SCALE_TOTALS(" batches: ", "taken by all kfree"),
        SCALE_CPUS("-scale: all CPUs:"),
        SCALE_MEMORY("-scale: objects:"),
        SCALE_START("--- kfree_rcu_test"),
        SCALE_END("Test complete", "END OF TEST", "Time(ns)"),
        FLAG("!!!"),
        OLDEST_END("rcutorture: --- End of test"),
        END("End of test:");

        @SuppressWarnings("ImmutableEnumChecker") // List.of() is immutable.
        private final List<String> words;

        Mark(String... words) {
            this.words = List.of(words);
        }
    }

    private static final List<String> WORDS =
            Arrays.stream(Mark.values()).flatMap(mark -> mark.words.stream()).toList();
    private static final List<Mark> MARK_OF_WORD = Arrays.stream(Mark.values())
            .flatMap(mark -> Collections.nCopies(mark.words.size(), mark).stream())
            .toList();
    private static final Pattern OUTCOME = Pattern.compile(" *(SUCCESS|FAILURE|[A-Z]+_HOTPLUG)(?: \\[debug\\])?:?");
    private static final int LINES_IN_REPORT = 4;
    private static final int MAX_TESTS_KEPT = 200;

    private final Findings findings;
    private final BitSet found;
    /** The latest test of each suite. Different suites can run at once. */
    private final Map<String, TestLog> current = new LinkedHashMap<>();

    private final List<TestStatistics> closed = new ArrayList<>();
    /** Reads the lines that a mail quotes, which may be of another run. */
    private final @Nullable TestReader quoted;

    private long unlisted;
    private boolean stamped;

    TestReader(Findings findings, Keywords keywords) {
        this.findings = findings;
        found = keywords.watch(WORDS);
        quoted = new TestReader(findings, found);
    }

    private TestReader(Findings findings, BitSet found) {
        this.findings = findings;
        this.found = found;
        quoted = null;
    }

    boolean sawAny() {
        return !current.isEmpty() || (quoted != null && quoted.sawAny());
    }

    /** Whether the tests' lines have timestamps or levels. */
    boolean areStamped() {
        return stamped || (quoted != null && quoted.stamped);
    }

    /** Returns whether a test printed this line. */
    boolean accept(Line line) {

        if (quoted != null && line.isQuoted()) {
            return quoted.accept(line);
        }
        Mark done = null;
        for (int i = found.nextSetBit(0); i >= 0; i = found.nextSetBit(i + 1)) {
            Mark mark = MARK_OF_WORD.get(i);
            String word = WORDS.get(i);
            TestLog test = mark == done ? null : read(mark, line, line.message().indexOf(word) + word.length());
            if (test != null) {
                test.saw(line);
                stamped |= line.stamped();
                done = mark;
            }
        }
        return done != null || (current.get("rcu") instanceof RcuTestLog rcu && rcu.continuesRow(line));
    }

    /** Returns the test that the line belongs to, or null if it only looked like a test's. */
    private @Nullable TestLog read(Mark mark, Line line, int rest) {
        String text = line.message();
        return switch (mark) {
            case START -> text.contains("--- Start") || text.contains("---Start") ? start(line, rest) : null;
            case SCALE_START -> start(line, rest);
            case END -> end(line, rest);
            // The first rcutorture gave no outcome, and left it to its "!!!".
            case OLDEST_END -> rest == text.length() ? with(rcu(line), test -> test.end("SUCCESS", line)) : null;
            case CPU_LOST -> {
                TestLog test = current.get(suiteOf(line));
                yield test == null || test.hasEnded() ? null : with(test, running -> running.hotplugFailed(line));
            }
            case PIPE -> with(rcu(line), test -> test.readPipe(line, rest));
            case BATCH -> with(rcu(line), test -> test.readBatch(line, rest));
            case CIRCULATION -> with(rcu(line), test -> test.readCirculation(line, rest));
            case COUNTERS -> isCounters(line, rest) ? with(rcu(line), test -> test.readCounters(line)) : null;
            case END_STATE -> with(rcu(line), test -> test.readEndState(line, rest));
            case FORWARD_PROGRESS ->
                text.contains("n_launders") || text.contains("fwd_prog")
                        ? with(rcu(line), test -> test.readForwardProgress(line, rest))
                        : null;
            case KTHREAD_STALL -> with(rcu(line), RcuTestLog::noteKthreadStall);
            case SCF_COUNTERS -> with((ScfTestLog) running("scf", line), test -> test.readCounters(line, rest));
            case WRITES, READS ->
                text.contains("Total:") && text.contains("Max/Min")
                        ? with(
                                (LockTestLog) running("lock", line),
                                test -> test.readCounters(line, mark == Mark.WRITES))
                        : null;
            case HOTPLUG_ERROR ->
                text.contains("torture_onoff") && !text.contains("forgiven")
                        ? with(owner(line), test -> test.hotplugFailed(line))
                        : null;
            case DURATION -> with(scale(line), test -> test.readDuration(line, rest));
            case SCALE_CPUS -> with(scale(line), test -> test.readCpus(line));
            case SCALE_MEMORY -> with(scale(line), test -> test.readMemory(line));
            case SCALE_TOTALS -> scaleTotals(line);
            case SCALE_END -> scaleEnd(line);
            case FLAG ->
                text.contains("torture:") && !text.contains("ut of memory") && !FaultRules.isAdvisory(text)
                        ? with(owner(line), test -> test.flag(line))
                        : null;
        };
    }

    private static <T extends TestLog> T with(T test, Consumer<T> action) {
        action.accept(test);
        return test;
    }

    /** Other drivers print "barrier: " too, so the tail of a split line counts only inside a test. */
    private boolean isCounters(Line line, int rest) {
        String text = line.message();
        if (text.contains("tfle:") || text.contains("rtmbe:") || text.contains("rtbf:")) {
            return true;
        }
        Cursor cursor = new Cursor(text, rest);
        return current.containsKey("rcu") && cursor.number() >= 0 && cursor.skipSeparator();
    }

    private TestLog start(Line line, int rest) {
        String suite = suiteOf(line);
        TestLog earlier = current.get(suite);
        if (earlier != null
                && !earlier.hasEnded()
                && earlier.first().time() == line.time()
                && earlier.last().equals(earlier.first())) {
            return earlier; // One line, sent to two consoles.
        }
        if (earlier != null
                && !earlier.hasStart()
                && !earlier.hasEnded()
                && earlier.last().number() - earlier.first().number() < LINES_IN_REPORT) {
            current.remove(suite);
            findings.note("quoted", "the statistics before the test's start are taken to be of another run");
        }
        TestLog test = open(suite, line);
        test.setParameters(line.message().substring(line.message().indexOf(':', rest) + 1));
        return test;
    }

    private @Nullable TestLog end(Line line, int rest) {
        Matcher outcome =
                OUTCOME.matcher(line.message()).region(rest, line.message().length());
        if (!outcome.lookingAt()) {
            return null;
        }
        String suite = suiteOf(line);
        TestLog test = current.get(suite);
        if (test == null || (test.hasEnded() && !test.last().message().equals(line.message()))) {
            test = open(suite, line);
        }
        test.setParameters(line.message().substring(outcome.end()));
        test.end(outcome.group(1), line);
        return test;
    }

    private @Nullable TestLog scaleTotals(Line line) {
        boolean kfree = line.message().contains("taken by all kfree");
        if (!kfree && !line.message().contains(" gps: ")) {
            return null;
        }
        ScaleTestLog test = scale(line);
        test.readTotals(line);
        test.end("SUCCESS", line);
        return test;
    }

    private @Nullable TestLog scaleEnd(Line line) {
        String text = line.message();
        TestLog test = text.contains("Test complete")
                ? (text.contains("-scale:") || text.contains("-perf:") ? scale(line) : null)
                : current.get("refscale");
        if (test != null) {
            test.end("SUCCESS", line);
        }
        return test;
    }

    private RcuTestLog rcu(Line line) {
        return (RcuTestLog) running("rcu", line);
    }

    /** rcuscale prints its measurements after it has said that it is complete. */
    private ScaleTestLog scale(Line line) {
        TestLog test = current.get("rcuscale");
        return (ScaleTestLog) (test == null ? open("rcuscale", line) : test);
    }

    /** The test that printed a line which any suite might have. */
    private TestLog owner(Line line) {
        return running(suiteOf(line), line);
    }

    /** A test that has ended can print no more, so later lines are of one whose start the log lacks. */
    private TestLog running(String suite, Line line) {
        TestLog test = current.get(suite);
        boolean over =
                test != null && test.hasEnded() && !(line.time() <= test.last().time() + 1);
        return test == null || over ? open(suite, line) : test;
    }

    private TestLog open(String suite, Line line) {
        TestLog earlier = current.remove(suite);
        if (earlier != null) {
            close(earlier, earlier.last());
        }
        ModuleTag module = ModuleTag.of(line.message());
        String type = module == null ? "" : module.type();
        TestLog test = switch (suite) {
            case "rcu" -> new RcuTestLog(type, line, findings);
            case "lock" -> new LockTestLog(type, line, findings);
            case "rcuscale", "refscale" -> new ScaleTestLog(suite, type, line, findings);
            default -> new ScfTestLog(type, line, findings);
        };
        current.put(suite, test);
        return test;
    }

    private String suiteOf(Line line) {
        ModuleTag module = ModuleTag.of(line.message());
        if (module == null) {
            return line.message().contains("_stress=") || current.keySet().equals(Set.of("lock")) ? "lock" : "rcu";
        }
        // A lock type need not say "lock", and only its first and last lines have parameters that show what it is.
        TestLog lock = current.get("lock");
        boolean isLock =
                module.suite().equals("rcu") && lock != null && lock.name().equals(module.type());
        return isLock ? "lock" : module.suite();
    }

    private void close(TestLog test, Line stop) {
        TestStatistics statistics = test.close(stop);
        if (closed.size() == MAX_TESTS_KEPT) {
            closed.removeLast();
            unlisted++;
        }
        closed.add(statistics);
    }

    /** Ends the reading at the log's last line. */
    List<TestStatistics> finish(Line last) {
        if (quoted != null && !current.isEmpty() && quoted.current.values().removeIf(test -> !test.hasEnded())) {
            findings.note("quoted", "the quoted lines of a test that does not end are taken to be of another run");
            if (quoted.current.isEmpty()
                    && quoted.closed.isEmpty()
                    && current.values().stream().allMatch(TestLog::hasStart)) {
                findings.withdrawQuotedCounters();
            }
        }
        List<TestStatistics> all = new ArrayList<>(quoted == null ? List.of() : quoted.finish(last));
        current.values().forEach(test -> close(test, last));
        if (unlisted > 0) {
            findings.note(
                    "unlisted", "the statistics of " + unlisted + " more tests are not listed; their failures are");
        }
        all.addAll(closed);
        return List.copyOf(all);
    }
}

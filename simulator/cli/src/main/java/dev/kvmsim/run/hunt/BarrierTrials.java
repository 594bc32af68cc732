package dev.kvmsim.run.hunt;

import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.run.Attempt;
import dev.kvmsim.run.Run;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.results.RunResult;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds which of a scenario's barriers are needed, by dropping each in turn and hunting. */
public final class BarrierTrials {
    /** The kernel's own ordering is what algorithms may rely on, and the tests' is part of their checks. */
    private static final Pattern NOT_UNDER_TEST = Pattern.compile("(scheduler|torture|locktorture)\\..*");

    /** A line of the tree's own C. Where there are any, all else is the stage's. */
    private static final Pattern OF_LINUX = Pattern.compile("[^/]+\\.[ch]:\\d+");

    /**
     * One barrier's hunt.
     *
     * @param necessary whether dropping it made a run fail
     * @param run the directory of that run
     */
    public record Trial(
            String barrier,
            boolean necessary,
            int tries,
            double seconds,
            @Nullable String signature,
            @Nullable String run) {}

    /** barriers.json. */
    public record Table(int format, List<Trial> barriers) {
        public static final String FILE_NAME = "barriers.json";
    }

    private final Search search;
    private final Tries tries;
    private final Duration budget;
    private final Path directory;
    private final List<String> command;
    private final List<RunResult> runs = new ArrayList<>();

    /** Each hunt has all of {@code budget}, and failed runs are kept in {@code directory}. */
    public BarrierTrials(Search search, Tries tries, Duration budget, Path directory, List<String> command) {
        this.search = search;
        this.tries = tries;
        this.budget = budget;
        this.directory = directory;
        this.command = command;
    }

    /** Hunts with nothing dropped, which shows what is executed. If that fails, no trial could mean anything. */
    public Search.Result control() throws IOException, InterruptedException {
        return hunt(tries);
    }

    /** Those of the control's barriers that belong to the algorithms. */
    public static List<String> underTest(Search.Result control) {
        List<String> ofLinux =
                control.orderings().stream().filter(OF_LINUX.asMatchPredicate()).toList();
        return !ofLinux.isEmpty()
                ? ofLinux
                : control.orderings().stream()
                        .filter(name -> !NOT_UNDER_TEST.matcher(name).matches())
                        .toList();
    }

    public Trial drop(String barrier) throws IOException, InterruptedException {
        Search.Result result = hunt(tries.dropping(barrier));
        boolean failed = result.find().isPresent() && runs.getLast().verdict() == Verdict.FAIL;
        return new Trial(
                barrier,
                failed,
                result.tries(),
                HuntRecord.seconds(result.time()),
                result.find().map(Attempt.Result::signature).orElse(null),
                result.find().isPresent() ? runs.getLast().name() : null);
    }

    /** The runs that have been kept. */
    public List<RunResult> runs() {
        return List.copyOf(runs);
    }

    private Search.Result hunt(Tries these) throws IOException, InterruptedException {
        Search.Result result = search.hunt(new Feedback(these, search.slots(), (plan, reach) -> {}), budget);
        if (result.find().isPresent()) {
            Attempt.Result find = result.find().get();
            RunPlan tried = find.plan();
            RunPlan plan = new RunPlan(
                    tried.scenario(), runs.size() + 1, tried.seed(), tried.machine(), tried.spec(), tried.linux());
            runs.add(new Run(plan, directory.resolve(plan.name()), command)
                    .keep(find, List.of(), result.time(), search));
        }
        return result;
    }
}

package dev.kvmsim.report;

import dev.kvmsim.analysis.Failure;
import dev.kvmsim.analysis.Kind;
import dev.kvmsim.run.results.Replay;
import dev.kvmsim.run.results.RunResult;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** A failure, and those that follow from it and so need no account of their own. */
record FailureGroup(Failure first, List<Failure> following) {
    /** Within this time of a failure, whatever else is printed is taken to be part of it. */
    private static final double AFTERMATH_SECONDS = 1;

    /** What a test says at its end of anything that went wrong in it. */
    private static final Set<String> SUMMING_UP =
            Set.of(Kind.TEST_FAILURE.id(), Kind.CLOSE_CALL.id(), Kind.INCOMPLETE.id());

    /** The most telling first. */
    static List<FailureGroup> of(RunResult run) {
        Replay replay = run.replay();
        boolean stopsAtFirst = replay != null && !replay.settings().containsKey("kvmsim.keep_going");
        List<FailureGroup> groups = new ArrayList<>();
        for (Failure failure : run.failures()) {
            groups.stream()
                    .filter(group -> stopsAtFirst || follows(failure, group.first))
                    .findFirst()
                    .ifPresentOrElse(
                            group -> group.following.add(failure),
                            () -> groups.add(new FailureGroup(failure, new ArrayList<>())));
        }
        return groups;
    }

    private static boolean follows(Failure later, Failure cause) {
        Double from = cause.time();
        Double time = later.time();
        return SUMMING_UP.contains(later.kind())
                || (later.kind().equals(cause.kind()) && cause.kind().equals(Kind.TOO_SHORT_GP.id()))
                || (from != null && time != null && time >= from && time - from <= AFTERMATH_SECONDS);
    }
}

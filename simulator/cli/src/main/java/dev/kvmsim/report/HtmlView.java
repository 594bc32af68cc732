package dev.kvmsim.report;

import static java.util.Objects.requireNonNullElse;

import dev.kvmsim.analysis.Evidence;
import dev.kvmsim.analysis.Failure;
import dev.kvmsim.analysis.Note;
import dev.kvmsim.analysis.Verdict;
import dev.kvmsim.report.ReportedRun.Fact;
import dev.kvmsim.report.ReportedRun.Step;
import dev.kvmsim.run.results.Bundle;
import dev.kvmsim.run.results.Coverage;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.Summary;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What report.html shows: the runs, those that need attention first, and their failures gathered by signature. */
record HtmlView(
        String verdict,
        String totals,
        List<String> patch,
        boolean several,
        List<Group> groups,
        List<Run> runs,
        List<Coverage> coverage) {
    private static final int MAX_RUNS_UNFOLDED = 3;
    private static final int MAX_TIMELINES = 10;
    private static final int MAX_LINKS_IN_GROUP = 8;

    record Run(
            String id,
            String name,
            String verdict,
            String verdictText,
            String work,
            String headline,
            boolean unfolded,
            String error,
            List<Fault> lead,
            List<StoryView> story,
            List<Fault> faults,
            List<TimelineView> timeline,
            List<Note> notes,
            List<Step> steps,
            List<Link> files,
            List<Fact> facts,
            List<TestView> tests) {}

    record Fault(
            String kind,
            String message,
            String place,
            String meaning,
            String signature,
            boolean unfolded,
            boolean hasEvidence,
            List<Evidence> evidence,
            List<Fault> following) {
        boolean hasFollowing() {
            return !following.isEmpty();
        }

        int followingCount() {
            return following.size();
        }
    }

    record Link(String href, String label) {}

    /** The runs whose most telling failure has this signature. */
    record Group(String signature, int size, List<Link> links, boolean cut) {}

    static HtmlView of(List<ReportedRun> reported, Summary summary) {
        List<ReportedRun> ordered = reported.stream()
                .sorted(Comparator.comparingInt(HtmlView::urgency))
                .toList();
        List<Run> runs = new ArrayList<>();
        Map<String, List<Link>> bySignature = new LinkedHashMap<>();
        for (ReportedRun run : ordered) {
            String id = "run-" + (runs.size() + 1);
            boolean passed = run.result().verdict() == Verdict.PASS;
            List<TimelineView> timeline =
                    passed || runs.size() >= MAX_TIMELINES ? List.of() : TimelineView.of(run.source());
            runs.add(run(id, run, timeline, ordered.size() == 1 || (!passed && runs.size() < MAX_RUNS_UNFOLDED)));
            if (run.getsTicket()) {
                bySignature
                        .computeIfAbsent(run.result().failures().getFirst().signature(), signature -> new ArrayList<>())
                        .add(new Link("#" + id, run.result().name()));
            }
        }
        List<Group> groups = bySignature.entrySet().stream()
                .map(entry -> group(entry.getKey(), entry.getValue()))
                .sorted(Comparator.comparingInt(Group::size).reversed())
                .toList();
        String verdict = runs.isEmpty() ? "NONE" : runs.getFirst().verdict();
        Coverage coverage = Coverage.ofRuns(summary.runs());
        boolean repeats = !groups.isEmpty() && groups.getFirst().size() > 1;
        return new HtmlView(
                verdict,
                TextSummary.totals(summary),
                TextSummary.patch(summary).lines().toList(),
                runs.size() > 1,
                repeats ? groups : List.of(),
                runs,
                coverage.marks() == 0 ? List.of() : List.of(coverage));
    }

    boolean hasGroups() {
        return !groups.isEmpty();
    }

    private static int urgency(ReportedRun run) {
        return switch (run.result().verdict()) {
            case FAIL -> 0;
            case ERROR -> 1;
            case PASS -> run.result().notes().stream().anyMatch(Note::weakensPass) ? 2 : 3;
        };
    }

    private static Group group(String signature, List<Link> links) {
        int shown = Math.min(links.size(), MAX_LINKS_IN_GROUP);
        return new Group(signature, links.size(), links.subList(0, shown), shown < links.size());
    }

    private static Run run(String id, ReportedRun run, List<TimelineView> timeline, boolean unfolded) {
        RunResult result = run.result();
        List<StoryView> story = timeline.isEmpty()
                ? List.of()
                : run.story().map(StoryView::of).stream().toList();
        List<Fault> faults = new ArrayList<>();
        for (FailureGroup group : FailureGroup.of(result)) {
            List<Fault> following = group.following().stream()
                    .map(later -> fault(run, later, false, List.of()))
                    .toList();
            faults.add(fault(run, group.first(), faults.isEmpty() && story.isEmpty(), following));
        }
        List<Link> files = new ArrayList<>();
        if (run.getsTicket()) {
            files.add(link(run, ReportedRun.TICKET));
        }
        if (run.getsBundle()) {
            files.add(link(run, Bundle.FILE_NAME));
        }
        if (result.log() == null) {
            files.add(link(run, ResultFiles.CONSOLE));
        }
        return new Run(
                id,
                result.name(),
                result.verdict().name(),
                TextSummary.verdict(result),
                TextSummary.work(result),
                headline(result),
                unfolded,
                requireNonNullElse(result.error(), ""),
                faults.stream().limit(1).toList(),
                story,
                faults.stream().skip(1).toList(),
                timeline,
                result.notes(),
                run.steps(),
                files,
                run.facts(),
                result.tests().stream().map(TestView::of).toList());
    }

    private static Fault fault(ReportedRun run, Failure failure, boolean unfolded, List<Fault> following) {
        List<Evidence> evidence = run.evidenceOf(failure);
        return new Fault(
                failure.kind(),
                failure.message(),
                TextSummary.place(failure),
                ReportedRun.meaning(failure),
                failure.signature(),
                unfolded,
                !evidence.isEmpty(),
                evidence,
                following);
    }

    private static Link link(ReportedRun run, String file) {
        String folder = URLEncoder.encode(run.folder(), StandardCharsets.UTF_8);
        return new Link("./" + folder.replace("+", "%20") + "/" + file, file);
    }

    private static String headline(RunResult result) {
        if (!result.failures().isEmpty()) {
            return TextSummary.headline(result.failures().getFirst());
        }
        String weakness = result.notes().stream()
                .filter(Note::weakensPass)
                .map(Note::message)
                .findFirst()
                .orElse("");
        return requireNonNullElse(result.error(), weakness);
    }
}

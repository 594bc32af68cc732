package dev.kvmsim.report;

import dev.kvmsim.analysis.Evidence;
import dev.kvmsim.analysis.Failure;
import dev.kvmsim.run.results.LinuxBuild;
import dev.kvmsim.run.results.RunResult;
import dev.kvmsim.run.results.StoryFile;
import dev.kvmsim.text.Printable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.text.WordUtils;

/**
 * ticket.md, which is also meant to be pasted into a mail. It names no path of this host. Whatever came from a log, a
 * tree or a user stands in a code span or block, where Markdown leaves it alone.
 */
final class Ticket {
    private static final int MAX_FAILURES_IN_FULL = 3;
    private static final int MAX_FOLLOWING = 4;
    private static final int MAX_PARAMETER_LINES = 3;

    /** What a ticket that has a story keeps to, unless it has several failures or many patches to name. */
    private static final int MOST_LINES = 120;

    private static final int LEAST_STORY_LINES = 30;
    private static final int EVIDENCE_BESIDE_STORY = 12;

    private final ReportedRun run;
    private final RunResult result;
    private final Optional<StoryFile> story;

    private Ticket(ReportedRun run) {
        this.run = run;
        result = run.result();
        story = run.story();
    }

    static String of(ReportedRun run) {
        return new Ticket(run).text();
    }

    private String text() {
        List<FailureGroup> groups = FailureGroup.of(result);
        LinuxBuild linux = result.linux();
        String head = "# " + span(PortableCommand.nameOf(result.scenario())) + " fails"
                + (linux == null ? "" : " on Linux " + span(linux.release())) + ": "
                + span(groups.getFirst().first().kind()) + "\n\n" + describe(groups.getFirst());
        String tail = story.map(Ticket::ordering).orElse("")
                + reproduction()
                + facts()
                + others(groups.subList(1, groups.size()));
        int room = MOST_LINES - (int) (head + tail).lines().count();
        return (head + story.map(found -> tell(found, room)).orElse("") + tail).stripTrailing() + "\n";
    }

    private String describe(FailureGroup group) {
        Failure failure = group.first();
        StringBuilder text = new StringBuilder(span(failure.message()) + TextSummary.place(failure) + "\n\n");
        text.append(WordUtils.wrap(ReportedRun.meaning(failure), StoryText.PROSE_WIDTH))
                .append("\n\n");
        List<Evidence> evidence = run.evidenceOf(failure);
        if (story.isPresent()) {
            List<String> lines = evidence.stream()
                    .map(line -> line.text().replaceFirst("^\\[[ \\d.]+] ", ""))
                    .filter(line -> !line.matches(
                            "-+\\[ (cut here|end trace).*|CPU: .* Not tainted .*|WARNING: .* at oracle: .*|[-=\\s]*"))
                    .limit(EVIDENCE_BESIDE_STORY)
                    .toList();
            text.append(lines.isEmpty() ? "" : block("text", String.join("\n", lines)));
        } else if (!evidence.isEmpty()) {
            text.append(block("text", ReportedRun.listing(evidence)));
        }
        if (!group.following().isEmpty()) {
            text.append("What followed from it:\n");
            group.following().stream()
                    .limit(MAX_FOLLOWING)
                    .forEach(later -> text.append("- ")
                            .append(span(StringUtils.abbreviate(TextSummary.headline(later), 100)))
                            .append('\n'));
            int more = group.following().size() - MAX_FOLLOWING;
            text.append(more > 0 ? "- and " + more + " more\n\n" : "\n");
        }
        return text.toString();
    }

    /** Its start and its end say the most. */
    private static String tell(StoryFile story, int room) {
        String heading =
                "## What led to it\n\nThe accesses that bear on it, in order; others are left out. A STALE load\nmissed a newer store; \"f < g:12\" is f, called at line 12 of g.\n\n";
        int most = Math.max(
                LEAST_STORY_LINES,
                room - (int) (heading + block("", "")).lines().count() + 1);
        List<StoryFile.Row> rows = story.rows();
        List<String> lines = StoryText.lines(rows);
        for (int cut = 2; lines.size() > most; cut++) {
            int head = (rows.size() - cut) / 3;
            lines = new ArrayList<>(StoryText.lines(rows.subList(0, head)));
            lines.add("... " + cut + " rows left out");
            lines.addAll(StoryText.lines(rows.subList(head + cut, rows.size())));
        }
        return rows.isEmpty() ? "" : heading + block("text", printable(lines));
    }

    private static String ordering(StoryFile story) {
        String conclusion = StoryText.conclusion(story);
        List<String> needs = StoryText.needs(story);
        return (conclusion.isEmpty() ? "" : WordUtils.wrap(conclusion, StoryText.PROSE_WIDTH) + "\n\n")
                + (needs.isEmpty() ? "" : block("text", printable(needs)));
    }

    private static String printable(List<String> lines) {
        return lines.stream().map(line -> Printable.of(line, 400)).collect(Collectors.joining("\n"));
    }

    private String reproduction() {
        return "## To reproduce\n\n"
                + block(
                        "sh",
                        run.portableSteps().stream()
                                .map(step -> "# " + step.purpose() + "\n" + step.command())
                                .collect(Collectors.joining("\n")));
    }

    private String facts() {
        StringBuilder text = new StringBuilder();
        run.portableFacts().forEach(fact -> item(text, fact.label(), fact.value()));
        item(text, "Signature", result.failures().getFirst().signature());
        result.tests().stream()
                .filter(test -> story.isEmpty() && !test.parameters().isEmpty())
                .limit(MAX_PARAMETER_LINES)
                .forEach(test -> item(text, "Parameters", test.parameters()));
        result.notes().stream().filter(note -> !note.weakensPass()).forEach(note -> item(text, "Note", note.message()));
        return text.toString();
    }

    private String others(List<FailureGroup> groups) {
        StringBuilder text = new StringBuilder(groups.isEmpty() ? "" : "\n");
        for (int i = 0; i < groups.size(); i++) {
            Failure failure = groups.get(i).first();
            if (i + 1 < MAX_FAILURES_IN_FULL) {
                text.append("## Also: ")
                        .append(span(failure.kind()))
                        .append("\n\n")
                        .append(describe(groups.get(i)));
            } else {
                text.append(i + 1 == MAX_FAILURES_IN_FULL ? "## Other failures\n\n" : "");
                text.append("- ").append(span(TextSummary.headline(failure))).append('\n');
            }
        }
        return text.toString();
    }

    private static void item(StringBuilder text, String label, String value) {
        text.append("- ").append(label).append(": ").append(span(value)).append('\n');
    }

    private static String span(String content) {
        String line = Printable.of(content, Integer.MAX_VALUE);
        String ticks = ticksAround(line, 1);
        String pad = ticks.length() > 1 || line.isEmpty() ? " " : "";
        return ticks + pad + line + pad + ticks;
    }

    private static String block(String language, String content) {
        String fence = ticksAround(content, 3);
        return fence + language + "\n" + content + "\n" + fence + "\n\n";
    }

    /** A run of backticks longer than any in {@code content}. */
    private static String ticksAround(String content, int atLeast) {
        int longest = 0;
        int run = 0;
        for (int i = 0; i < content.length(); i++) {
            run = content.charAt(i) == '`' ? run + 1 : 0;
            longest = Math.max(longest, run);
        }
        return "`".repeat(Math.max(atLeast, longest + 1));
    }
}

package dev.kvmsim.report;

import dev.kvmsim.run.results.OrderingFinding;
import dev.kvmsim.run.results.StoryFile;
import dev.kvmsim.run.results.StoryFile.Row;
import dev.kvmsim.torture.Oracle;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.text.WordUtils;

/** A stored story as plain text, narrow enough for a mail: a heading wherever the actor changes, and no CPU columns. */
public final class StoryText {
    static final int PROSE_WIDTH = 76;

    private static final int EVENT_WIDTH = 54;

    private StoryText() {}

    /** A function is named where the story enters it, with its caller, and the rows that stay in it have only a line. */
    static List<String> lines(List<Row> rows) {
        List<String> lines = new ArrayList<>();
        Row previous = null;
        String function = "";
        for (Row row : rows) {
            if (!row.who().isEmpty()
                    && (previous == null
                            || previous.cpu() != row.cpu()
                            || !previous.who().equals(row.who()))) {
                lines.add(Oracle.seconds(row.nanos()) + " CPU " + row.cpu() + " " + row.who() + ":");
                function = "";
            }
            String place = StringUtils.substringAfterLast("/" + row.place(), "/");
            String entered = row.file().isEmpty() || function.equals(whereIs(row)) ? "" : " " + whereIs(row);
            function = row.file().isEmpty() ? function : whereIs(row);
            lines.add(("  " + StringUtils.rightPad(row.text(), EVENT_WIDTH) + " " + place + entered).stripTrailing());
            previous = row;
        }
        return lines;
    }

    static String whereIs(Row row) {
        return row.function().isEmpty() ? "" : row.function() + (row.caller().isEmpty() ? "" : " < " + row.caller());
    }

    /** What is known of the part that reordering plays, in a few sentences. Empty on a machine that has none. */
    static String conclusion(StoryFile story) {
        OrderingFinding finding = story.ordering();
        if (finding == null) {
            return "";
        }
        String counts = finding.trials().stream()
                .map(trial -> trial.failures() + " of " + trial.tries() + " on " + trial.machine())
                .collect(Collectors.joining(", ", " Like runs with other seeds failed: ", "."));
        String needs = finding.needs().isEmpty()
                ? " No one stale load or overtaking store could be singled out."
                : finding.needs().size() == 1
                        ? " This run passes without the reordering below."
                        : " This run passes without either of the reorderings below.";
        return switch (finding.conclusion()) {
            case NOT_NEEDED -> "It needs no reordering: it also shows on sc, and so on x86.";
            case NEEDED -> "It rests on reordering, as far as was tried: it " + machines(finding) + counts + needs;
            case UNSURE ->
                "It may rest on reordering: it " + machines(finding) + counts + " That is too few to be sure." + needs;
            case UNKNOWN -> "It is too rare to tell whether it rests on reordering." + counts;
            case NOT_TRIED -> "Whether it rests on reordering was not tried. A hunt that shrinks its find does that.";
        };
    }

    private static String machines(OrderingFinding finding) {
        boolean onX86 =
                finding.trials().stream().anyMatch(trial -> trial.machine().equals("x86") && trial.failures() > 0);
        return onX86
                ? "shows on x86, and did not on sc."
                : "showed on neither x86 nor sc, which does not rule out x86.";
    }

    /** Each needed reordering: the store that was passed and the access that passed it, each with its line of source. */
    static List<String> needs(StoryFile story) {
        OrderingFinding finding = story.ordering();
        List<String> lines = new ArrayList<>();
        for (OrderingFinding.Need need : finding == null ? List.<OrderingFinding.Need>of() : finding.needs()) {
            if (!lines.isEmpty()) {
                lines.add("");
            }
            for (Row row : need.rows()) {
                lines.add("CPU " + row.cpu() + " " + row.who() + ": " + row.text());
                lines.add(
                        row.file().isEmpty()
                                ? "    in the torture test"
                                : "    " + row.place() + " " + row.function()
                                        + story.codeOf(row)
                                                .map(code -> ": " + code)
                                                .orElse(""));
            }
        }
        return lines;
    }

    /** The conclusion and what it points to, for a terminal. */
    public static List<String> ordering(StoryFile story) {
        List<String> lines = new ArrayList<>(
                WordUtils.wrap(conclusion(story), PROSE_WIDTH).lines().toList());
        lines.addAll(needs(story));
        return lines;
    }
}

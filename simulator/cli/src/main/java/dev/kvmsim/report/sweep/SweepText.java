package dev.kvmsim.report.sweep;

import dev.kvmsim.text.Printable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/** summary.txt, which is also what a sweep prints. The verdict comes last, where a terminal and a CI log end. */
final class SweepText {
    private static final int LONGEST_LINE = 10_000;

    private SweepText() {}

    static String of(SweepView view) {
        List<String> lines = new ArrayList<>(List.of(view.title(), ""));
        lines.addAll(grid(view.grid()));
        lines.add("");
        lines.add("Coverage: " + view.coverage().headline());
        view.coverage().neverReached().forEach(mark -> lines.add("  never reached: " + mark));
        view.patches().forEach(series -> lines.addAll(series.lines()));
        for (SweepView.Section section : view.sections().reversed()) {
            lines.addAll(List.of("", section.heading() + ":"));
            section.findings().forEach(finding -> lines.addAll(describe(finding)));
        }
        SweepView.Baseline baseline = view.baseline();
        if (baseline != null) {
            lines.addAll(List.of("", baseline.headline()));
            baseline.changes().forEach(change -> lines.add("  " + change.state() + ": " + change.signature()));
        }
        lines.add("");
        lines.addAll(view.notes());
        lines.add(view.verdict() + "  " + view.headline());
        return lines.stream()
                .map(line -> Printable.of(line, LONGEST_LINE) + "\n")
                .collect(Collectors.joining());
    }

    static List<String> describe(SweepView.Finding finding) {
        SweepView.Reproducer shortest = finding.shortest();
        List<String> lines = new ArrayList<>(List.of(
                "  " + finding.signature()
                        + (finding.sinceBaseline() == null ? "" : " [" + finding.sinceBaseline() + "]"),
                "    " + finding.message(),
                "    " + finding.rate() + " in " + finding.seenIn(),
                "    " + shortest.caption() + ": " + shortest.command()));
        if (shortest.replay() != null) {
            lines.add("    its story: " + shortest.replay());
        }
        return lines;
    }

    private static List<String> grid(Grid grid) {
        List<List<String>> table = new ArrayList<>();
        table.add(Stream.concat(Stream.of("scenario"), grid.machines().stream()).toList());
        grid.rows()
                .forEach(row -> table.add(Stream.concat(
                                Stream.of(row.scenario()),
                                row.squares().stream().map(Grid.Square::label))
                        .toList()));
        int[] widths = IntStream.rangeClosed(0, grid.machines().size())
                .map(column -> table.stream()
                        .mapToInt(row -> row.get(column).length())
                        .max()
                        .orElse(0))
                .toArray();
        return table.stream()
                .map(row -> IntStream.range(0, widths.length)
                        .mapToObj(column -> StringUtils.rightPad(row.get(column), widths[column]))
                        .collect(Collectors.joining("   "))
                        .stripTrailing())
                .toList();
    }
}

package dev.kvmsim.report;

import dev.kvmsim.run.results.StoryFile;
import dev.kvmsim.torture.Oracle;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** A run's story as report.html shows it. */
record StoryView(List<Row> rows, String omission, String conclusion, String needs) {
    /** @param style tells the reader's rows, the reorderings and the failure from the rest */
    record Row(
            long nanos,
            String seconds,
            int cpu,
            String who,
            String text,
            String place,
            String function,
            String style,
            List<Line> source) {
        boolean hasSource() {
            return !source.isEmpty();
        }
    }

    /** A line of source, which may be the row's own. */
    record Line(int number, String text, boolean own) {}

    static StoryView of(StoryFile story) {
        return new StoryView(
                story.rows().stream().map(row -> row(story, row)).toList(),
                story.leftOut() == 0
                        ? ""
                        : story.leftOut() + " less telling events are left out; replay --rows shows more.",
                StoryText.conclusion(story),
                String.join("\n", StoryText.needs(story)));
    }

    private static Row row(StoryFile story, StoryFile.Row row) {
        List<Line> source = Optional.ofNullable(story.excerpts().get(row.place())).stream()
                .flatMap(excerpt -> IntStream.range(0, excerpt.lines().size())
                        .mapToObj(i -> new Line(
                                excerpt.firstLine() + i,
                                excerpt.lines().get(i),
                                excerpt.firstLine() + i == row.line())))
                .toList();
        String style = row.text().matches("!.*|.* (STALE,|OVERTAKES) .*")
                ? "telling"
                : row.who().equals("READER") ? "lead" : "";
        return new Row(
                row.nanos(),
                Oracle.seconds(row.nanos()),
                row.cpu(),
                row.who(),
                row.text(),
                row.place(),
                StoryText.whereIs(row),
                style,
                source);
    }
}

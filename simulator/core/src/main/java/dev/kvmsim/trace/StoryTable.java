package dev.kvmsim.trace;

import dev.kvmsim.torture.Oracle;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Lays a story out with a column for each CPU that appears in it. */
public final class StoryTable {
    /** The room that the CPUs share. A row has one entry, so it can run on over the columns to its right. */
    private static final int WIDTH = 64;

    private static final int WIDEST_COLUMN = 24;
    private static final int NARROWEST_COLUMN = 7;
    private static final int LONGEST_ALIGNED = 100;

    private StoryTable() {}

    /** The heading, and then a line for each row. */
    public static List<String> lines(List<Story.Row> rows) {
        List<Integer> cpus =
                rows.stream().map(Story.Row::cpu).distinct().sorted().toList();
        int column = Math.clamp(WIDTH / Math.max(1, cpus.size()), NARROWEST_COLUMN, WIDEST_COLUMN);
        String rule = pad("|", column);
        List<String> cells = rows.stream()
                .map(row -> rule.repeat(cpus.indexOf(row.cpu())) + "| " + row.text())
                .toList();
        int who = 1 + rows.stream().mapToInt(row -> row.who().length()).reduce(3, Math::max);
        int widest = 2
                + cells.stream()
                        .mapToInt(String::length)
                        .filter(length -> length <= LONGEST_ALIGNED)
                        .reduce(column * cpus.size(), Math::max);
        int time = 2
                + rows.stream()
                        .mapToInt(row -> Oracle.seconds(row.nanos()).length())
                        .reduce(7, Math::max);
        String heading = cpus.stream().map(cpu -> pad("|CPU " + cpu, column)).collect(Collectors.joining());
        List<String> lines = new ArrayList<>();
        lines.add(pad("seconds", time) + pad("who", who) + pad(heading, widest) + "source");
        for (int i = 0; i < rows.size(); i++) {
            Story.Row row = rows.get(i);
            lines.add((pad(Oracle.seconds(row.nanos()), time)
                            + pad(row.who(), who)
                            + pad(cells.get(i) + " ", widest)
                            + row.source()
                            + (row.source().isC() ? " " + row.source().method() + "()" : ""))
                    .stripTrailing());
        }
        return lines;
    }

    private static String pad(String text, int width) {
        return text + " ".repeat(Math.max(0, width - text.length()));
    }
}

package dev.kvmsim.analysis;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Tells from a log's first megabytes whether it has its newest line first, and keeps those to be read again. */
final class LineOrder {
    static final int MAX_MEGABYTES = 8;

    private static final Pattern TIME_OF_DAY = Pattern.compile("(\\d\\d):(\\d\\d):(\\d\\d(?:\\.\\d+)?)");
    private static final int MAX_PREFIX_CHARS = 60;

    /** Rows that follow each other in a report, for logs with no times. */
    private static final List<String> ROWS = List.of(
            "Start of test", "Writes: ", "count ver: ", "count VER: ", "Reader Pipe:", "Reader Batch:", "End of test");

    private final List<Line> lines = new ArrayList<>();
    private long chars;
    private double lastTime = Double.NaN;
    private int lastRow = -1;
    private int forward;
    private int backward;

    void saw(Line line) {
        if (isFull()) {
            return;
        }
        chars += line.text().length() + 1;
        lines.add(line);
        double time = Double.isNaN(line.time()) ? timeOfDay(line) : line.time();
        if (!Double.isNaN(time)) {
            vote(time - lastTime);
            lastTime = time;
        }
        for (int row = 0; row < ROWS.size(); row++) {
            if (line.message().contains(ROWS.get(row)) && !line.message().contains("read_exit:")) {
                // From one report or test to the next, the rows start again.
                vote(lastRow < 0 || (row == 0 && lastRow == ROWS.size() - 1) ? 0 : row - lastRow);
                lastRow = row;
            }
        }
        if (isFull()) {
            lines.clear();
        }
    }

    private void vote(double step) {
        forward += step > 0 ? 1 : 0;
        backward += step < 0 ? 1 : 0;
    }

    private static double timeOfDay(Line line) {
        int prefix = line.text().length() - line.message().length();
        Matcher time = TIME_OF_DAY.matcher(line.text()).region(0, Math.clamp(prefix, 0, MAX_PREFIX_CHARS));
        return time.find()
                ? 3_600.0 * Integer.parseInt(time.group(1))
                        + 60.0 * Integer.parseInt(time.group(2))
                        + Double.parseDouble(time.group(3))
                : Double.NaN;
    }

    private boolean isFull() {
        return chars > MAX_MEGABYTES << 20;
    }

    boolean isNewestFirst() {
        return backward >= 2 && backward > forward;
    }

    /** The lines from the last to the first, numbered afresh. Empty if there were too many to keep. */
    Optional<List<Line>> reversed() {
        List<Line> reversed = new ArrayList<>();
        for (Line line : lines.reversed()) {
            reversed.add(new Line(
                    reversed.size() + 1L, line.text(), line.message(), line.time(), line.stamped(), line.foreign()));
        }
        return isFull() ? Optional.empty() : Optional.of(reversed);
    }
}

package dev.kvmsim.patch;

import dev.kvmsim.patch.FileDiff.Hunk;
import dev.kvmsim.scenario.BadInput;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One file's lines while patches are applied to it. Each remembers whether it is new, or follows removed code. */
final class PatchedFile {
    /** Mailers and editors change white space, so a hunk that fits nowhere as it is gets a second look without that. */
    private static final List<UnaryOperator<String>> COMPARISONS =
            List.of(String::stripTrailing, line -> line.replaceAll("[\\s\\h]+", ""));

    private record Line(
            String text, boolean added, @Nullable String removedBefore) {}

    private final List<Line> lines = new ArrayList<>();

    /** Code that was removed from the very end. */
    private @Nullable String removedAtEnd;

    PatchedFile(String text) {
        text.lines().forEach(line -> lines.add(new Line(line, false, null)));
    }

    /** A hunk may have moved, but all of its context must be there. */
    void apply(List<Hunk> hunks, String name) {
        int shift = 0;
        int earliest = 0;
        for (int number = 1; number <= hunks.size(); number++) {
            Hunk hunk = hunks.get(number - 1);
            int stated = hunk.before().isEmpty() ? hunk.start() : hunk.start() - 1;
            OptionalInt found = find(hunk.before(), stated + shift, earliest);
            if (found.isEmpty()) {
                boolean applied = !hunk.after().isEmpty()
                        && find(hunk.after(), stated + shift, earliest).isPresent();
                throw new BadInput(
                        hunk.place(),
                        "hunk " + number + " (" + hunk.header() + ") does not apply to " + name
                                + (applied
                                        ? ", which has that change already"
                                        : ": the file does not have those lines"));
            }
            earliest = replace(found.getAsInt(), hunk);
            shift = earliest - stated - hunk.before().size();
        }
    }

    private OptionalInt find(List<String> wanted, int expected, int earliest) {
        for (UnaryOperator<String> form : COMPARISONS) {
            List<String> have = lines.stream().map(Line::text).map(form).toList();
            List<String> want = wanted.stream().map(form).toList();
            OptionalInt nearest = IntStream.rangeClosed(earliest, have.size() - want.size())
                    .filter(at -> have.subList(at, at + want.size()).equals(want))
                    .reduce((best, at) -> Math.abs(at - expected) < Math.abs(best - expected) ? at : best);
            if (nearest.isPresent()) {
                return nearest;
            }
        }
        return OptionalInt.empty();
    }

    /** Returns where the hunk ends. Code that takes the place of removed code speaks for both. */
    private int replace(int start, Hunk hunk) {
        int at = start;
        String removed = null;
        for (String line : hunk.lines()) {
            String text = line.substring(1);
            switch (line.charAt(0)) {
                case '-' -> {
                    Line gone = lines.remove(at);
                    removed = removed != null
                            ? removed
                            : !gone.added && ChangedLine.isCode(text) ? text : gone.removedBefore;
                }
                case '+' -> {
                    lines.add(at++, new Line(text, true, null));
                    removed = ChangedLine.isCode(text) ? null : removed;
                }
                default -> {
                    noteRemoval(at++, removed);
                    removed = null;
                }
            }
        }
        noteRemoval(at, removed);
        return at;
    }

    private void noteRemoval(int before, @Nullable String removed) {
        if (removed != null && before == lines.size()) {
            removedAtEnd = removed;
        } else if (removed != null) {
            lines.set(before, new Line(lines.get(before).text, lines.get(before).added, removed));
        }
    }

    String text() {
        return lines.stream().map(line -> line.text + "\n").collect(Collectors.joining());
    }

    List<ChangedLine> changes(String name) {
        List<ChangedLine> changes = new ArrayList<>();
        for (int i = 0; i < lines.size(); i++) {
            Line line = lines.get(i);
            if (line.added && ChangedLine.isCode(line.text)) {
                changes.add(new ChangedLine(name, i + 1, false, line.text));
            } else if (line.removedBefore != null) {
                changes.add(new ChangedLine(name, i + 1, true, line.removedBefore));
            }
        }
        if (removedAtEnd != null) {
            changes.add(new ChangedLine(name, lines.size() + 1, true, removedAtEnd));
        }
        return changes;
    }
}

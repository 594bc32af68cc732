package dev.kvmsim.trace;

import dev.kvmsim.machine.Cell;
import dev.kvmsim.machine.Guarded;
import dev.kvmsim.machine.Location;
import dev.kvmsim.machine.Ref;
import dev.kvmsim.machine.Word;
import org.jspecify.annotations.Nullable;

/** Shows what a cell holds, in words that are the same on every run. */
final class Values {
    private static final int LONGEST = 40;

    /** Larger numbers are masks or packed words more often than counts. */
    private static final long LARGEST_DECIMAL = 1L << 44;

    private Values() {}

    static String of(Location location, @Nullable Object value) {
        if (location instanceof Guarded<?>) {
            return "";
        }
        if (location instanceof Word word && value instanceof Long contents) {
            return word.showAccessed(contents.intValue());
        }
        return switch (value) {
            case null -> "null";
            case Long number ->
                number > -LARGEST_DECIMAL && number < LARGEST_DECIMAL
                        ? number.toString()
                        : "0x" + Long.toHexString(number);
            case Record nested -> nested.getClass().getSimpleName();
            default -> {
                String text = value.toString();
                boolean readable = text.length() <= LONGEST && !text.contains("@");
                yield readable ? text : value.getClass().getSimpleName().replaceFirst("\\$\\$.*", "");
            }
        };
    }

    static String latest(Location location) {
        return switch (location) {
            case Cell cell -> of(cell, cell.peek());
            case Word word -> of(word, (long) word.peek());
            case Ref<?> ref -> of(ref, ref.peek());
            case Guarded<?> guarded -> "";
        };
    }
}

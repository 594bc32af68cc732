package dev.kvmsim.analysis;

import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Joins the pieces of messages that a mail program or a terminal wrapped, and passes whole messages on. */
final class Unwrapper {
    private static final int NARROWEST_WRAP = 56;
    private static final int WIDEST_WRAP = 136;
    private static final int MAX_MESSAGE_CHARS = 2000;
    private static final List<String> OPENINGS = List.of(
            "WARNING:",
            "BUG:",
            "INFO:",
            "rcu:",
            "Call ",
            "Oops",
            "Kernel panic",
            "??? W",
            "Writes:",
            "Reads :",
            "---",
            "===",
            "qemu",
            "watchdog:",
            "oracle:",
            "ODEBUG:");
    /** Where no timestamp marks the starts of messages, only these are known to go on. */
    private static final List<String> UNFINISHED_ENDINGS = List.of(
            " test:",
            " detected",
            " self-detected",
            " expedited",
            " stall",
            " stalls",
            " on",
            " kthread",
            " starved",
            " Writer",
            " at",
            " in",
            " possible",
            " circular",
            " locking",
            " suspicious",
            " Reader",
            " Fail:",
            " of",
            " End");

    /** A number, a label or a parameter: what can come next in a test's line. */
    private static final Pattern STATISTICS_WORD =
            Pattern.compile("-?\\d[\\d/,:]*(?:-1,0)?|\\p{XDigit}{8,}|[A-Za-z/-]+:|\\w+=.*|\\(.*|!!!|\\?\\?\\?");

    private static final Pattern ALARM = Pattern.compile("WARNING|Warn|BUG|FAILURE|[A-Za-z] ?!!!");

    private final Consumer<Line> next;
    private @Nullable Line held;
    private int lastWidth;

    Unwrapper(Consumer<Line> next) {
        this.next = next;
    }

    void accept(Line line) {
        if (held != null && endsInSoftBreak(held) && !line.stamped()) {
            String joined = held.text().substring(0, held.text().length() - 1) + line.text();
            held = Prefixes.peel(held.number(), joined.replace("=3D", "="));
        } else if (held != null && continues(held, line)) {
            held = held.continuedBy(line);
        } else {
            flush();
            held = line;
        }
        lastWidth = line.text().length();
    }

    void flush() {
        if (held != null) {
            next.accept(held);
            held = null;
        }
    }

    /** Raw quoted-printable mail breaks a line anywhere, with an equals sign in or just before column 76. */
    private boolean endsInSoftBreak(Line line) {
        String text = line.text();
        return lastWidth >= 73
                && lastWidth <= 76
                && text.endsWith("=")
                && !text.endsWith("==")
                && text.length() <= MAX_MESSAGE_CHARS;
    }

    private boolean continues(Line first, Line second) {
        String rest = second.message();
        if (second.stamped()
                || rest.isEmpty()
                || lastWidth > WIDEST_WRAP
                || first.text().length() > MAX_MESSAGE_CHARS) {
            return false;
        }
        int space = rest.indexOf(' ');
        String word = space < 0 ? rest : rest.substring(0, space);
        boolean narrow = lastWidth + 1 + word.length() < NARROWEST_WRAP;
        if ((narrow && !first.stamped()) || opensMessage(rest, word)) {
            return false;
        }
        if (ALARM.matcher(rest).find()) {
            // Another program's alarming line must not pass for the end of the kernel's.
            return endsUnfinished(first.message());
        }
        return (first.stamped() && !narrow) || isUnfinished(first.message(), rest, word);
    }

    private static boolean opensMessage(String text, String word) {
        for (String opening : OPENINGS) {
            if (text.startsWith(opening)) {
                return true;
            }
        }
        return word.contains("torture:") || word.contains("-scale:");
    }

    private static boolean endsUnfinished(String text) {
        for (String ending : UNFINISHED_ENDINGS) {
            if (text.endsWith(ending)) {
                return true;
            }
        }
        return false;
    }

    private static boolean isUnfinished(String text, String rest, String nextWord) {
        if (text.contains("torture:") || text.contains("Total:") || text.startsWith("Reader ")) {
            return !rest.contains("torture:")
                    && (text.endsWith(":") || STATISTICS_WORD.matcher(nextWord).matches() || endsUnfinished(text));
        }
        if (endsUnfinished(text)) {
            return true;
        }
        if (text.startsWith("ODEBUG: ") || text.startsWith("Total time taken")) {
            return !text.contains("hint:") && !text.contains("batches:");
        }
        return text.startsWith("WARNING: ") && nextWord.contains("+0x") && !text.contains("+0x");
    }
}

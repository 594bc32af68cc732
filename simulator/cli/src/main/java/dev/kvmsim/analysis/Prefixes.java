package dev.kvmsim.analysis;

import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Peels a line's prefixes, in any order and to any depth. Every line comes through here, so it uses few regexes. */
final class Prefixes {
    private static final int MAX_PREFIX_CHARS = 240;
    private static final double[] POWERS_OF_TEN = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
    private static final Pattern COLOUR =
            Pattern.compile("(?:\033|\\^\\[|#033|\\\\x1b|\\\\033)\\[[0-9;?]{0,20}[A-Za-z]");
    private static final Pattern LEVEL_NAMES = Pattern.compile("kern *: ?[a-z]{3,6} *:");

    private static final Set<String> KERNELS_WORDS = Set.of("BUG:", "Oops:", "WARNING:");

    private final String text;
    private int at;
    private double time = Double.NaN;
    private boolean stamped;
    private boolean foreign;

    private Prefixes(String text) {
        this.text = text;
    }

    static Line peel(long number, String raw) {
        boolean coloured = raw.indexOf('\033') >= 0 || (raw.indexOf('[', 1) > 0 && raw.contains("[0m"));
        String text = coloured ? COLOUR.matcher(raw).replaceAll("") : raw;
        return new Prefixes(text.endsWith("^M") ? text.substring(0, text.length() - 2) : text).peel(number);
    }

    private Line peel(long number) {
        skipKnownPrefixes();
        if (Double.isNaN(time) && (skipToKernelTag() || skipToTimestamp())) {
            skipKnownPrefixes();
            if (Double.isNaN(time) && skipToTimestamp()) {
                skipKnownPrefixes();
            }
        }
        int space = text.indexOf(' ', at);
        if (space > 0
                && text.startsWith(" kernel: ", space)) { // The journal's monotonic form has the host after the time.
            at = space;
            skipKnownPrefixes();
        }
        foreign |= startsWithProgramTag() || text.startsWith("user  :") || text.startsWith("daemon:"); // dmesg -x
        return new Line(number, text, text.substring(at).strip(), time, stamped, foreign);
    }

    private void skipKnownPrefixes() {
        while (at < text.length()) {
            char c = text.charAt(at);
            int next = switch (c) {
                case ' ', '\t', '>', '|' -> at + 1;
                case '[' -> afterBrackets();
                case '<' -> afterLevel();
                case '#' -> text.startsWith("#011", at) ? at + 4 : at; // A tab, as syslog writes it.
                case 'k' -> afterKernelTag();
                default -> isDigit(at) && !stamped ? afterLeadingNumbers() : at;
            };
            if (next == at) {
                return;
            }
            stamped |= c == '[' || c == '<' || c == 'k';
            at = next;
        }
    }

    /** A printk timestamp, a caller id such as {@code [ T12]}, or a date or time of day. */
    private int afterBrackets() {
        int close = text.indexOf(']', at);
        if (close < 0 || close - at > 48 || text.startsWith("[<", at)) { // Old call traces have [<address>].
            return at;
        }
        double seconds = secondsAt(at);
        if (!Double.isNaN(seconds)) {
            time = seconds; // Of nested stamps, the innermost is the message's own.
            return close + 1;
        }
        for (int i = at + 1; i < close; i++) {
            char c = text.charAt(i);
            boolean clock = c == ':' && isDigit(i - 1);
            if ((c == 'T' || c == 'C' || c == '+' || clock)
                    && (isDigit(i + 1) || text.charAt(i + 1) == ' ')
                    && !text.startsWith(" INFO", at + 1)) {
                return isDigit(close - 1) || clock || c == 'T' ? close + 1 : at;
            }
        }
        return at;
    }

    /** The value of a printk timestamp whose bracket is at {@code open}, or NaN. */
    private double secondsAt(int open) {
        int first = open + 1;
        while (first < text.length() && text.charAt(first) == ' ') {
            first++;
        }
        int point = afterDigits(first);
        if (point == first || point - first > 10 || !text.startsWith(".", point)) {
            return Double.NaN;
        }
        int end = afterDigits(point + 1);
        int places = end - point - 1;
        if (places < 1 || places > 9 || !(text.startsWith("]", end) || text.startsWith(" <", end))) {
            return Double.NaN;
        }
        double digits = 0;
        for (int i = first; i < end; i++) {
            digits = i == point ? digits : digits * 10 + (text.charAt(i) - '0');
        }
        return digits / POWERS_OF_TEN[places];
    }

    private int afterLevel() {
        int end = afterDigits(at + 1);
        return end > at + 1 && text.startsWith(">", end) ? end + 1 : at;
    }

    /** A bare {@code kernel:}, or the facility and level that {@code dmesg -x} prints. */
    private int afterKernelTag() {
        if (text.startsWith("kernel:", at)) {
            return at + "kernel:".length();
        }
        if (!text.startsWith("kern", at)) {
            return at;
        }
        Matcher names = LEVEL_NAMES.matcher(text).region(at, text.length());
        return names.lookingAt() ? names.end() : at;
    }

    /** The header of netconsole and /dev/kmsg, {@code 4,812,5140900,-;}, or a CI system's date or time of day. */
    private int afterLeadingNumbers() {
        int first = afterDigits(at);
        if (text.startsWith(",", first)) {
            int second = afterDigits(first + 1);
            int third = afterDigits(second + 1);
            int end = text.indexOf(';', third);
            if (text.startsWith(",", second)
                    && third > second + 1
                    && third - second < 18
                    && end > 0
                    && end - third < 64) {
                time = Long.parseLong(text, second + 1, third, 10) / 1e6;
                stamped = true;
                return end + 1;
            }
        }
        boolean date = first - at == 4 && text.startsWith("-", first) && text.startsWith("-", first + 3);
        boolean clock = first - at == 2 && text.startsWith(":", first) && text.startsWith(":", first + 3);
        int space = text.indexOf(' ', first);
        return (date || clock) && space > 0 ? space : at;
    }

    /** Syslog and the journal: a date, a host, then the name of whoever logged the line. */
    private boolean skipToKernelTag() {
        int tag = text.indexOf(" kernel: ", at);
        if (tag >= 0 && tag - at < MAX_PREFIX_CHARS && !holdsMessage(tag)) {
            at = tag + 1;
            return true;
        }
        foreign = isSyslogOfProgram();
        return false;
    }

    private boolean isSyslogOfProgram() {
        // "Mar  3 02:17:45 host name: ", where the name is not the kernel's.
        if (!(text.startsWith(":", at + 9) && text.startsWith(":", at + 12) && isDigit(at + 14) && isDigit(at + 5))) {
            return false;
        }
        int host = text.indexOf(' ', at + 15);
        int name = host < 0 ? -1 : text.indexOf(' ', host + 1);
        int end = name < 0 ? -1 : text.indexOf(' ', name + 1);
        stamped = true;
        // Netconsole's lines have no such name, and may begin with a word in capitals.
        return end > 0 && text.charAt(end - 1) == ':' && !KERNELS_WORDS.contains(text.substring(name + 1, end));
    }

    /** Whatever stands before a printk timestamp is somebody's prefix, unless it is a message cut off by this one. */
    private boolean skipToTimestamp() {
        for (int open = text.indexOf('[', at);
                open >= 0 && open - at < MAX_PREFIX_CHARS;
                open = text.indexOf('[', open + 1)) {
            if (!Double.isNaN(secondsAt(open)) && !holdsMessage(open)) {
                at = open;
                foreign = false;
                return true;
            }
        }
        return false;
    }

    private boolean holdsMessage(int end) {
        String before = text.substring(at, end);
        return before.contains("!!!")
                || before.contains("torture:")
                || (before.contains("BUG: ") && !before.contains("DEBUG"))
                || before.contains("WARNING: CPU")
                || before.contains(" stall")
                || before.contains("Reader ");
    }

    /** {@code systemd[1]: }, perhaps after a host's name. */
    private boolean startsWithProgramTag() {
        int close = text.indexOf(']', at);
        int open = close < 0 || close - at > 64 || !text.startsWith("]: ", close) ? -1 : text.lastIndexOf('[', close);
        return open > at
                && afterDigits(open + 1) == close
                && text.charAt(open - 1) != ' '
                && text.lastIndexOf(": ", open) < at;
    }

    private int afterDigits(int from) {
        int end = from;
        while (isDigit(end)) {
            end++;
        }
        return end;
    }

    private boolean isDigit(int index) {
        return index < text.length() && text.charAt(index) >= '0' && text.charAt(index) <= '9';
    }
}

package dev.kvmsim.linux.stage;

import dev.kvmsim.kernel.CpuMask;
import dev.kvmsim.linux.code.Image;
import dev.kvmsim.linux.memory.AddressMap;
import dev.kvmsim.linux.memory.LinearMemory;
import dev.kvmsim.linux.symbols.Variable;
import java.util.Locale;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Linux's {@code vsnprintf()}, for one call. On wasm32 a va_list points to the arguments, each aligned to its size. */
final class Printf {
    private static final Pattern CONVERSION = Pattern.compile(
            "%([-+# 0]*)(\\*|\\d{0,4})(?:\\.(\\*|\\d{0,4}))?(hh|h|ll|[lLzt])?(p[A-Za-z0-9]*|[^p])", Pattern.DOTALL);
    private static final int WIDEST = 1_024;
    private static final int MAX_ERRNO = 4_095;
    private static final int DEEPEST_NESTING = 4;

    private final Image image;
    private final LinearMemory memory;
    private final int nesting;
    private int arguments;

    private Printf(Image image, LinearMemory memory, int arguments, int nesting) {
        this.image = image;
        this.memory = memory;
        this.arguments = arguments;
        this.nesting = nesting;
    }

    static String format(Image image, LinearMemory memory, int format, int arguments) {
        return new Printf(image, memory, arguments, 0).format(format);
    }

    private String format(int format) {
        return CONVERSION.matcher(memory.string(format)).replaceAll(match -> Matcher.quoteReplacement(convert(match)));
    }

    private int next() {
        arguments += Integer.BYTES;
        return memory.peek(arguments - Integer.BYTES);
    }

    private int size(String text) {
        return text.equals("*") ? Math.clamp(next(), -WIDEST, WIDEST) : text.isEmpty() ? 0 : Integer.parseInt(text);
    }

    private String convert(MatchResult match) {
        String flags = match.group(1);
        int width = size(match.group(2));
        int precision = match.group(3) == null ? -1 : Math.max(0, size(match.group(3)));
        String kind = match.group(5);
        if (kind.startsWith("pb")) {
            return bitmap(next(), width, kind.equals("pbl"));
        }
        boolean left = flags.contains("-") || width < 0;
        String text = switch (kind.charAt(0)) {
            case '%' -> "%";
            case 'c' -> Character.toString(next() & 0xff);
            case 's' -> string(next(), precision);
            case 'p' -> pointer(next(), kind);
            case 'd', 'i', 'u', 'x', 'X', 'o' ->
                number(
                        kind.charAt(0),
                        Objects.requireNonNullElse(match.group(4), ""),
                        flags,
                        flags.contains("0") && !left ? width : 0,
                        precision);
            default -> match.group();
        };
        String padding = " ".repeat(Math.max(0, Math.abs(width) - text.length()));
        return left ? text + padding : padding + text;
    }

    private String string(int address, int precision) {
        if (address >= -MAX_ERRNO && address < AddressMap.STATICS) {
            return address == 0 ? "(null)" : "(efault)";
        }
        return precision < 0 ? memory.string(address) : memory.string(address, precision);
    }

    private String number(char kind, String length, String flags, int zeroPaddedWidth, int precision) {
        boolean signed = kind == 'd' || kind == 'i';
        long value = integer(length, signed);
        boolean negative = signed && value < 0;
        int radix = kind == 'o' ? 8 : kind == 'x' || kind == 'X' ? 16 : 10;
        String digits = Long.toUnsignedString(negative ? -value : value, radix);
        String sign = negative ? "-" : signed && flags.contains("+") ? "+" : signed && flags.contains(" ") ? " " : "";
        String prefix = sign + (!flags.contains("#") || radix == 10 ? "" : radix == 16 ? "0x" : value == 0 ? "" : "0");
        int zeros = Math.max(precision, zeroPaddedWidth - prefix.length()) - digits.length();
        String text = prefix + "0".repeat(Math.max(0, zeros)) + digits;
        return kind == 'X' ? text.toUpperCase(Locale.ROOT) : text;
    }

    private long integer(String length, boolean signed) {
        if (length.equals("ll") || length.equals("L")) {
            arguments = (arguments + Long.BYTES - 1) & -Long.BYTES;
            return Integer.toUnsignedLong(next()) | ((long) next() << Integer.SIZE);
        }
        int spare = Long.SIZE - (length.equals("hh") ? Byte.SIZE : length.equals("h") ? Short.SIZE : Integer.SIZE);
        long atTop = (long) next() << spare;
        return signed ? atTop >> spare : atTop >>> spare;
    }

    private String pointer(int address, String kind) {
        if (kind.equals("pV") && nesting < DEEPEST_NESTING) {
            int list = memory.peek(memory.peek(address + Integer.BYTES));
            return new Printf(image, memory, list, nesting + 1).format(memory.peek(address));
        }
        if (kind.equals("pe") && address < 0 && address >= -MAX_ERRNO) {
            return Integer.toString(address);
        }
        return kind.matches("p[SsB].*") ? symbol(address) : AddressMap.hex(address);
    }

    /** A place in the code is shown with its line, where Linux has an offset that needs a tool to read. */
    private String symbol(int address) {
        int place = address - AddressMap.PLACES;
        if (place >= 0 && place < image.places()) {
            return image.tellingFrame(place)
                    .map(frame -> frame.function() + " " + frame.file() + ":" + frame.line())
                    .orElse("?");
        }
        return image.functionAt(address)
                .or(() -> image.symbols().variableAt(address).map(Variable::name))
                .orElse("0x" + Integer.toHexString(address));
    }

    private String bitmap(int address, int bits, boolean asList) {
        if (asList) {
            return CpuMask.of(bit -> bit < bits && memory.peekBit(address, bit)).list(bits);
        }
        StringJoiner words = new StringJoiner(",");
        for (int low = (bits - 1) & -Integer.SIZE; low >= 0; low -= Integer.SIZE) {
            int count = Math.min(Integer.SIZE, bits - low);
            int word = memory.peek(address + low / Byte.SIZE) & (-1 >>> -count);
            words.add(AddressMap.hex(word).substring((Integer.SIZE - count) / 4));
        }
        return words.toString();
    }
}

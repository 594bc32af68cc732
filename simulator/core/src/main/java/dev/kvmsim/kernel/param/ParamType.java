package dev.kvmsim.kernel.param;

import dev.kvmsim.machine.Nanos;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The values that a parameter takes, and how they are written. */
public sealed interface ParamType<T> {
    /** Reads a value, or throws {@link BadSetting} saying what was expected. */
    T parse(String text);

    /** Writes a value as the start-of-test line shows it. */
    default String format(T value) {
        return String.valueOf(value);
    }

    /** The accepted values, in words. */
    String describe();

    private static BadSetting expected(ParamType<?> type) {
        return new BadSetting("expected " + type.describe());
    }

    /** On or off. A boot parameter given without a value is on. */
    record Flag() implements ParamType<Boolean> {
        @Override
        public Boolean parse(String text) {
            return switch (text.toLowerCase(Locale.ROOT)) {
                case "", "1", "y", "yes", "on", "true" -> true;
                case "0", "n", "no", "off", "false" -> false;
                default -> throw expected(this);
            };
        }

        @Override
        public String format(Boolean value) {
            return value ? "1" : "0";
        }

        @Override
        public String describe() {
            return "y, n, 1 or 0";
        }
    }

    /** A whole number within bounds, in decimal or with {@code 0x}. */
    record Count(int min, int max) implements ParamType<Integer> {
        @Override
        public Integer parse(String text) {
            int value;
            try {
                value = text.startsWith("0x") ? Integer.decode(text) : Integer.parseInt(text);
            } catch (NumberFormatException e) {
                throw expected(this);
            }
            if (value < min || value > max) {
                throw expected(this);
            }
            return value;
        }

        @Override
        public String describe() {
            return "a whole number from " + min + " to " + max;
        }
    }

    /** A length of time, held in nanoseconds. The bounds and a bare number are in {@code unit}. */
    record Time(TimeUnit unit, long min, long max) implements ParamType<Long> {
        private static final Pattern FORM = Pattern.compile("(-?[0-9]{1,18})([a-z]*)");

        @Override
        public Long parse(String text) {
            Matcher form = FORM.matcher(text);
            if (!form.matches()) {
                throw expected(this);
            }
            long count = Long.parseLong(form.group(1));
            long unitNanos = unitOf(form.group(2)).nanos();
            if (Math.abs(count) > Nanos.NEVER / unitNanos) {
                throw expected(this);
            }
            long nanos = count * unitNanos;
            if (nanos < min * unit.nanos() || nanos > max * unit.nanos()) {
                throw expected(this);
            }
            return nanos;
        }

        private TimeUnit unitOf(String suffix) {
            return suffix.isEmpty()
                    ? unit
                    : Stream.of(TimeUnit.values())
                            .filter(candidate -> candidate.suffix().equals(suffix))
                            .findFirst()
                            .orElseThrow(() -> expected(this));
        }

        @Override
        public String format(Long nanos) {
            if (nanos % unit.nanos() == 0) {
                return String.valueOf(nanos / unit.nanos());
            }
            TimeUnit exact = Stream.of(TimeUnit.MILLISECONDS, TimeUnit.MICROSECONDS)
                    .filter(candidate -> nanos % candidate.nanos() == 0)
                    .findFirst()
                    .orElse(TimeUnit.NANOSECONDS);
            return nanos / exact.nanos() + exact.suffix();
        }

        @Override
        public String describe() {
            return min + " to " + max + " " + unit.name().toLowerCase(Locale.ROOT)
                    + ", or a whole number with a unit (ns, us, ms, j, s, m, h)";
        }
    }

    /** An amount of memory in megabytes, given bare or with {@code M} or {@code G}. */
    record Megabytes(int min, int max) implements ParamType<Integer> {
        private static final Pattern FORM = Pattern.compile("([0-9]{1,9})(?:[mM]|([gG])|([kK]))?");

        @Override
        public Integer parse(String text) {
            Matcher form = FORM.matcher(text);
            long value = form.matches()
                    ? Long.parseLong(form.group(1))
                            << (form.group(2) == null ? 0 : 10)
                            >> (form.group(3) == null ? 0 : 10)
                    : -1;
            if (value < min || value > max) {
                throw expected(this);
            }
            return (int) value;
        }

        @Override
        public String describe() {
            return min + " to " + max + " megabytes, or a whole number with M or G";
        }
    }

    /** One of a few names. */
    record Choice(List<String> names) implements ParamType<String> {
        @Override
        public String parse(String text) {
            if (!names.contains(text)) {
                throw expected(this);
            }
            return text;
        }

        @Override
        public String describe() {
            return "one of " + String.join(", ", names);
        }
    }

    /** Any names, with commas between. */
    record Names() implements ParamType<List<String>> {
        private static final Pattern NAME = Pattern.compile("[\\w.:/-]+");

        public static boolean admits(String name) {
            return NAME.matcher(name).matches();
        }

        @Override
        public List<String> parse(String text) {
            List<String> names = text.isEmpty() ? List.of() : List.of(text.split(",", -1));
            if (!names.stream().allMatch(Names::admits)) {
                throw expected(this);
            }
            return names;
        }

        @Override
        public String format(List<String> names) {
            return String.join(",", names);
        }

        @Override
        public String describe() {
            return "names with commas between";
        }
    }

    /** A list of CPUs in the kernel's notation. */
    record Cpus() implements ParamType<CpuList> {
        @Override
        public CpuList parse(String text) {
            return CpuList.parse(text).orElseThrow(() -> expected(this));
        }

        @Override
        public String describe() {
            return "a list of CPUs such as 0-1,3-7 or 1-N or 0-7:2/4 or all";
        }
    }
}

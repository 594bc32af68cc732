package dev.kvmsim.kernel.param;

import dev.kvmsim.machine.Nanos;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The declaration of one Kconfig option ({@code CONFIG_...}) or boot parameter.
 *
 * @param defaultText the value when none is given, as a user would write it
 * @param help one sentence, which ends with a full stop
 * @param spread what a hunt draws its value from, if it does
 */
public record Param<T>(
        String name,
        ParamType<T> type,
        String defaultText,
        String help,
        @Nullable Spread spread) {
    /** The longest run, and so the longest time that is worth giving: 30 days. */
    public static final long MAX_SECONDS = 30L * 24 * 3_600;

    public Param(String name, ParamType<T> type, String defaultText, String help) {
        this(name, type, defaultText, help, null);
    }

    public static Param<Boolean> flag(String name, boolean byDefault, String help) {
        return new Param<>(name, new ParamType.Flag(), byDefault ? "y" : "n", help);
    }

    public static Param<Integer> count(String name, int byDefault, int min, int max, String help) {
        return new Param<>(name, new ParamType.Count(min, max), String.valueOf(byDefault), help);
    }

    /** A time whose default and bounds are in {@code unit}, and whose value is in nanoseconds. */
    public static Param<Long> time(String name, TimeUnit unit, long byDefault, long min, long max, String help) {
        return new Param<>(name, new ParamType.Time(unit, min, max), byDefault + unit.suffix(), help);
    }

    /** A time from zero to the longest run. */
    public static Param<Long> time(String name, TimeUnit unit, long byDefault, String help) {
        return time(name, unit, byDefault, 0, MAX_SECONDS * Nanos.SECOND / unit.nanos(), help);
    }

    public static Param<String> choice(String name, String byDefault, List<String> names, String help) {
        return new Param<>(name, new ParamType.Choice(List.copyOf(names)), byDefault, help);
    }

    public static Param<CpuList> cpus(String name, String help) {
        return new Param<>(name, new ParamType.Cpus(), "", help);
    }

    /** The same, for a hunt to vary from {@code min} to {@code max} in its own unit. */
    public Param<T> varied(long min, long max) {
        String unit = type instanceof ParamType.Time time ? time.unit().suffix() : "";
        return new Param<>(name, type, defaultText, help, new Spread.Range(min, max, unit));
    }

    public Param<T> variedAmong(String... values) {
        return new Param<>(name, type, defaultText, help, new Spread.Among(List.of(values)));
    }

    /** Reads a value, or throws {@link BadSetting} with a message that names this parameter. */
    public T parse(String text) {
        try {
            return type.parse(text);
        } catch (BadSetting e) {
            throw new BadSetting(name + "=" + text + ": " + e.getMessage());
        }
    }

    public boolean isKconfig() {
        return name.startsWith("CONFIG_");
    }

    /** The name without its module: {@code nreaders} for {@code rcutorture.nreaders}. */
    public String shortName() {
        return name.substring(name.indexOf('.') + 1);
    }
}

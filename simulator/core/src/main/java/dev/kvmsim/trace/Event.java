package dev.kvmsim.trace;

import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Disturbance;
import dev.kvmsim.machine.Location;
import dev.kvmsim.machine.Nanos;
import dev.kvmsim.machine.Word;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One thing that happened on a CPU.
 *
 * @param nanos that CPU's own clock, so events in their true order can be a little out of time order
 * @param step the machine's count of steps
 */
public record Event(long nanos, long step, int cpu, Actor actor, What what, Source source) {
    /** The kinds of event. */
    public sealed interface What {
        /** A few words for a column of a table. */
        String text();
    }

    /**
     * An access to a cell.
     *
     * @param part the name of what was accessed, which in C may be some bytes of the cell
     * @param owner in C, the CPU whose per-CPU data it is; or -1
     * @param value empty for a structure that has no one value
     * @param newer if this load was stale or this store overtook another, the cell's latest value
     */
    public record Touch(
            String cell,
            String part,
            int owner,
            Access access,
            String value,
            @Nullable String newer) implements What {
        /** The first number in brackets is that of the CPU, node or object that a cell belongs to. */
        private static final Pattern INDEX = Pattern.compile("\\[(\\d+)]");

        private static final Pattern BRACKETS = Pattern.compile("\\[[^]]*]");

        static Touch of(Location location, Access access, @Nullable Object stored, boolean reordered) {
            String value = Values.of(location, stored);
            String newer = reordered ? Values.latest(location) : null;
            if (location instanceof Word word) {
                // The newer store may have been to the word's other bytes.
                return new Touch(
                        word.name(),
                        word.accessedName(),
                        word.ownerCpu(),
                        access,
                        value,
                        value.equals(newer) ? null : newer);
            }
            return new Touch(location.name(), location.name(), -1, access, value, newer);
        }

        public boolean isLoad() {
            return loads(access);
        }

        static boolean loads(Access access) {
            return access == Access.PLAIN_READ || access == Access.READ_ONCE || access == Access.READ_ACQUIRE;
        }

        /** Its name without that number. */
        String array() {
            return withIndex("");
        }

        /** Its name without any of the numbers or tasks in brackets. */
        String family() {
            return part.indexOf('[') < 0 ? part : BRACKETS.matcher(part).replaceAll("[]");
        }

        String withIndex(String index) {
            return INDEX.matcher(part).replaceFirst("[" + index + "]");
        }

        /** That number, or -1. */
        int index() {
            Matcher index = INDEX.matcher(part);
            return index.find() ? Integer.parseInt(index.group(1)) : -1;
        }

        boolean isClear() {
            return value.isEmpty() || value.equals("0") || value.equalsIgnoreCase("null");
        }

        String verb() {
            return switch (access) {
                case PLAIN_READ, READ_ONCE -> "read";
                case READ_ACQUIRE -> "read-acquire";
                case PLAIN_WRITE, WRITE_ONCE -> "write";
                case WRITE_RELEASE -> "write-release";
                case RMW_RELAXED -> "atomic-relaxed";
                case RMW_ACQUIRE -> "atomic-acquire";
                case RMW_RELEASE -> "atomic-release";
                case RMW_FULL -> "atomic";
            };
        }

        @Override
        public String text() {
            String text = verb() + " " + part + (value.isEmpty() ? "" : " = " + value);
            if (newer == null || value.isEmpty()) {
                return text;
            }
            return text + (isLoad() ? " STALE, is " : " OVERTAKES the earlier ") + newer;
        }
    }

    /** A memory barrier. */
    public record Fence(String name, Barrier.Kind kind) implements What {
        @Override
        public String text() {
            return switch (kind) {
                        case FULL -> "smp_mb";
                        case READ -> "smp_rmb";
                        case WRITE -> "smp_wmb";
                    }
                    + (name.contains(":")
                            ? ""
                            : " " + name); // In C a barrier is named for its line, which the row has.
        }
    }

    /** A coverage mark was reached. */
    public record Reached(String mark, boolean moment) implements What {
        @Override
        public String text() {
            return "* " + mark;
        }
    }

    /** The strategy struck, just before an access. */
    public record Disturbed(Disturbance.Kind kind, long nanos) implements What {
        @Override
        public String text() {
            String length = nanos < Nanos.MILLISECOND
                    ? nanos / Nanos.MICROSECOND + " us"
                    : String.format(Locale.ROOT, "%.1f ms", nanos / 1e6);
            return switch (kind) {
                case FREEZE, HOTPLUG -> "~ CPU frozen for " + length;
                case WATCH -> "~ CPU frozen until another CPU uses the word that it is at, or for " + length;
                case PREEMPT -> "~ a real-time task wants the CPU for " + length;
                default -> "~ " + kind.name().toLowerCase(Locale.ROOT) + " forced";
            };
        }

        public boolean freezes() {
            return kind == Disturbance.Kind.FREEZE
                    || kind == Disturbance.Kind.HOTPLUG
                    || kind == Disturbance.Kind.WATCH;
        }
    }

    /** The CPU went over to the event's own actor. */
    public record Switched(Actor from, boolean preempted) implements What {
        @Override
        public String text() {
            return "~ runs, as " + from.task()
                    + (from.isIdle() ? " ends idle" : preempted ? " is preempted" : " sleeps");
        }
    }

    /** A task that slept was made runnable. */
    public record Woke(String task) implements What {
        @Override
        public String text() {
            return "~ wakes " + task;
        }
    }

    /** A reader or a request began or ended. */
    public record Edge(long serial, boolean reader, String what, boolean begins) implements What {
        @Override
        public String text() {
            return begins ? "> " + what + (reader ? " is inside" : " requested") : "< " + what + " ends";
        }
    }

    /** A line of the console. */
    public record Printed(String line) implements What {
        @Override
        public String text() {
            return "printk " + line;
        }
    }

    /** The events that carry nothing more. */
    public enum Change implements What {
        INTERRUPT_ENTERED("~ interrupt"),
        INTERRUPT_LEFT("~ interrupt returns"),
        SCHEDULER_ENTERED("~ enters the scheduler"),
        IDLE_ENTERED("~ idle"),
        IDLE_LEFT("~ leaves idle"),
        ONLINE("~ CPU comes online"),
        OFFLINE("~ CPU goes offline"),
        /** One for each CPU wherever full recording starts. */
        FOUND_RUNNING("~ is running"),
        FOUND_OFFLINE("~ is offline"),
        /** Until the next FOUND event, only the suspects' own events and the moments are recorded. */
        THINNED("... from here only the suspects are recorded"),
        /** The events before it are {@link Origins}. */
        SKIPPED("... those values stand until they are read below"),
        FAILED("! FAILURE");

        private final String text;

        Change(String text) {
            this.text = text;
        }

        @Override
        public String text() {
            return text;
        }
    }
}

package dev.kvmsim.trace;

import dev.kvmsim.trace.Event.Touch;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The accesses of compiled C that tell nothing. Where a model has one access, the C has several: it follows constant
 * pointers, loads again what it has just loaded, and keeps statistics.
 */
final class Noise {
    /** Times, counts and debugging state, by the names that Linux gives them. */
    private static final Pattern BOOKKEEPING = Pattern.compile(
            "__already_done|(wait|pi)_lock\\.|_last$|__padding|debug_locks|jiffies|nmi_safety|activity|dep_map|seglen|\\.(magic|owner_cpu)$|lock\\.owner$|rlock\\.owner$"
                    + "|[.>](n_[a-z_]+|\\w+_(time|loops|max)|\\w*gp_(start|end|state)|\\w*last_\\w+|ticks_this_gp|softirq_snap)$");

    /** A load of the same value is a new look, once so many events have come between. */
    private static final int REPEAT_DISTANCE = 16;

    /** The families of cells that anything stores to. */
    private final Set<String> stored = new HashSet<>();

    private Noise(List<Event> events) {
        for (Event event : events) {
            if (event.what() instanceof Touch touch && !touch.isLoad()) {
                stored.add(touch.family());
            }
        }
    }

    /** @param keepsOldValues whether a number that nothing in the trace changes may still be the cause, as in a hang */
    static BitSet in(List<Event> events, boolean keepsOldValues) {
        Noise noise = new Noise(events);
        BitSet found = new BitSet();
        Map<Actor, Map<String, Integer>> known = new HashMap<>();
        for (int i = 0; i < events.size(); i++) {
            Event event = events.get(i);
            if (event.what() instanceof Event.Switched || event.what() instanceof Event.Edge) {
                known.remove(event.actor());
            } else if (event.source().isC() && event.what() instanceof Touch touch) {
                Integer before = known.computeIfAbsent(event.actor(), actor -> new HashMap<>())
                        .put(touch.part() + " " + event.source().method(), i);
                boolean repeats = touch.isLoad()
                        && before != null
                        && i - before < REPEAT_DISTANCE
                        && ((Touch) events.get(before).what()).value().equals(touch.value());
                found.set(
                        i,
                        isChore(touch)
                                || (touch.newer() == null && (repeats || noise.isConstant(touch, keepsOldValues))));
            }
        }
        return found;
    }

    /** The set-up of an empty list on the stack is one too. */
    private static boolean isChore(Touch touch) {
        String name = touch.part();
        return BOOKKEEPING.matcher(name).find()
                || (name.startsWith("stack(")
                        && touch.value().startsWith("&" + name.substring(0, name.lastIndexOf(')'))));
    }

    private boolean isConstant(Touch touch, boolean keepsOldValues) {
        return touch.isLoad()
                && !stored.contains(touch.family())
                && !(keepsOldValues && touch.value().matches("-?(0x)?\\p{XDigit}+"));
    }
}

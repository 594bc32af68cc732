package dev.kvmsim.trace;

import dev.kvmsim.machine.Nanos;
import java.util.List;
import java.util.Map;

/**
 * The events that led to an incident, in their true order.
 *
 * @param testsLocks whether locks are under test and RCU is a given, and not the reverse
 * @param lastRan for each task, the step at which it last left a CPU
 */
public record Trace(Incident incident, int cpus, boolean testsLocks, List<Event> events, Map<String, Long> lastRan) {
    private static final long LONG_SLEEP_NANOS = 150 * Nanos.MILLISECOND;

    /** Whether a task goes to sleep in this event, and does not run again before a failure that comes much later. */
    boolean isLastSleep(Event event) {
        return event.what() instanceof Event.Switched change
                && !change.preempted()
                && incident.nanos() - event.nanos() > LONG_SLEEP_NANOS
                && lastRan.getOrDefault(change.from().task(), -1L) == event.step();
    }

    boolean isOfC() {
        return events.stream().anyMatch(event -> event.source().isC());
    }

    /** The time of the incident, by whichever clock is furthest on. */
    public long endNanos() {
        return Math.max(
                incident.nanos(), events.isEmpty() ? 0 : events.getLast().nanos());
    }
}

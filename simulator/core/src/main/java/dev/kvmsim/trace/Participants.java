package dev.kvmsim.trace;

import dev.kvmsim.trace.Event.Edge;
import dev.kvmsim.trace.Event.Touch;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Who is who in a trace, which must not be empty. Events go by their places in it. */
final class Participants {
    /** How far back the lead's doings go when nothing marks their start. */
    private static final int UNMARKED_EVENTS = 16;

    private final List<Event> events;
    private final boolean testsLocks;
    private final boolean testsPlugin;
    private final BitSet noise;

    /** The package of the flavour under test, or nothing. Any other flavour in the kernel is bookkeeping. */
    private final String flavour;

    /** The functions that readers, interrupts or idle CPUs run. A grace period's own are not among them. */
    private final Set<String> routine = new TreeSet<>();

    /** Those that idle tasks run: the hooks of a context switch and of idle. */
    private final Set<String> hooks = new TreeSet<>();

    /** The lead's events: the blamed reader's, or else the blamed requests', or else those of the code that failed. */
    final BitSet lead = new BitSet();

    /** The events of the code that made the blamed requests. */
    final BitSet requests = new BitSet();

    /** The events of the tasks and interrupts that reach the flavour's moments. */
    final BitSet drivers = new BitSet();

    /** The {@link Actor#read} of the lead, or -1 if it is not a reader. */
    long leadRead = -1;

    /** Where the last blamed request began, or else the lead. */
    int requestedAt;

    Participants(Trace trace) {
        events = trace.events();
        testsLocks = trace.testsLocks();
        testsPlugin = events.stream().anyMatch(event -> event.source().isUsers());
        for (Event event : events) {
            if (event.actor().read() != 0
                    || event.actor().interrupt() != 0
                    || event.actor().isIdle()) {
                routine.add(event.source().function());
            }
            if (event.actor().isIdle() && event.actor().interrupt() == 0) {
                hooks.add(event.source().function());
            }
        }
        noise = Noise.in(
                events,
                trace.incident().suspects().stream().noneMatch(Incident.Suspect::reader)
                        && events.getLast().actor().read() == 0);
        flavour = findFlavour();
        findSuspects(trace.incident());
        findDrivers();
        requestedAt = Math.max(requestedAt, lead.nextSetBit(0));
    }

    /**
     * Reads and requests go to the flavour under test, so most of the code in them is that flavour's. Not all: they can
     * be switched out, and the test makes some use of the kernel's own RCU.
     */
    private String findFlavour() {
        Map<String, Integer> votes = new TreeMap<>();
        Set<Actor> requesting = new HashSet<>();
        for (int i = 0; i < events.size(); i++) {
            Event event = events.get(i);
            if (event.what() instanceof Edge edge && edge.begins() && !edge.reader()) {
                requesting.add(event.actor());
            } else if (!event.source().flavour().isEmpty()
                    && !isHook(i)
                    && (requesting.remove(event.actor()) || event.actor().read() != 0)) {
                votes.merge(event.source().flavour(), 1, Integer::sum);
            }
        }
        return votes.entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .map(Map.Entry::getKey)
                .orElse("");
    }

    private void findSuspects(Incident incident) {
        for (int i = 0; i < events.size(); i++) {
            if (events.get(i).what() instanceof Edge edge && edge.begins() && incident.blames(edge.serial())) {
                if (edge.reader()) {
                    leadRead = events.get(i).actor().read();
                } else {
                    requestedAt = i;
                    followRequest(i);
                }
            }
        }
        Actor failing = events.getLast().actor();
        if (incident.suspects().isEmpty() && failing.read() != 0) {
            leadRead = failing.read();
        }
        if (leadRead > 0) {
            IntStream.range(0, events.size())
                    .filter(i -> events.get(i).actor().read() == leadRead)
                    .forEach(lead::set);
        } else if (!requests.isEmpty()) {
            lead.or(requests);
        } else {
            followFailing(failing);
        }
    }

    /** A request's own code lasts until its thread is back in the test. */
    private void followRequest(int start) {
        Actor requester = events.get(start).actor();
        boolean begun = false;
        for (int i = start + 1; i < events.size(); i++) {
            if (events.get(i).actor().isSameThread(requester)) {
                if (events.get(i).what() instanceof Edge || (isTest(i) && begun)) {
                    return;
                }
                begun |= !isTest(i); // The test may first make the store that the request is to order.
                requests.set(i, begun);
            }
        }
    }

    private void followFailing(Actor failing) {
        int left = UNMARKED_EVENTS;
        for (int i = events.size() - 1; i >= 0 && left > 0; i--) {
            if (events.get(i).actor().isSameThread(failing) && isSubstance(i)) {
                lead.set(i);
                left--;
            }
        }
    }

    private void findDrivers() {
        Set<Actor> driving = IntStream.range(0, events.size())
                .filter(this::isMoment)
                .mapToObj(i -> events.get(i).actor())
                .collect(Collectors.toSet());
        IntStream.range(0, events.size())
                .filter(i -> driving.contains(events.get(i).actor()) && isUpdateSide(i) && !isTest(i))
                .forEach(drivers::set);
    }

    /** Whether it is an access, barrier or mark of what is under test. */
    boolean isSubstance(int index) {
        Event.What what = events.get(index).what();
        Source source = events.get(index).source();
        boolean acts = what instanceof Touch || what instanceof Event.Fence || what instanceof Event.Reached;
        if (testsPlugin) {
            return acts && (source.isUsers() || isTest(index));
        }
        boolean foreign = !flavour.isEmpty()
                && !source.flavour().isEmpty()
                && !source.flavour().equals(flavour);
        boolean locking = source.isIn("locks")
                || source.file().equals("OrderedLock.java")
                || (what instanceof Touch touch && touch.part().contains(".raw_lock"));
        acts &= !noise.get(index);
        return acts && !foreign && !source.isIn("kernel") && !(testsLocks ? source.isIn("rcu") : locking);
    }

    boolean isUpdateSide(int index) {
        return events.get(index).actor().read() == 0 && isSubstance(index);
    }

    /** Whether it is one of the algorithm's own moments, such as the start of a grace period. */
    boolean isMoment(int index) {
        return events.get(index).what() instanceof Event.Reached reached
                && reached.moment()
                && isUpdateSide(index)
                && !isTest(index);
    }

    boolean isTest(int index) {
        return events.get(index).source().isIn("torture");
    }

    boolean isHook(int index) {
        return hooks.contains(events.get(index).source().function());
    }

    boolean isRoutine(int index) {
        return routine.contains(events.get(index).source().function());
    }
}

package dev.kvmsim.trace;

import dev.kvmsim.trace.Event.Change;
import dev.kvmsim.trace.Event.Edge;
import dev.kvmsim.trace.Event.Touch;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * Ranks each event of a model's trace by how directly it bears on the incident. It goes by who made an event and which cells
 * it touched, and knows no flavour and no bug.
 */
final class Relevance implements Ranking {
    private static final int OUTER_PAUSES = 4;
    private static final int LAST_WORDS = 4;

    private final List<Event> events;
    private final Participants participants;
    private final Rank[] ranks;

    /** For each event, the CPU that the lead was on or had last been on, or -1. */
    private final int[] leadCpus;

    Relevance(Trace trace, Participants participants) {
        this.participants = participants;
        events = trace.events();
        ranks = new Rank[events.size()];
        Arrays.fill(ranks, Rank.NONE);
        leadCpus = new int[events.size()];
        for (int i = 0; i < events.size(); i++) {
            leadCpus[i] = participants.lead.get(i) ? events.get(i).cpu() : i == 0 ? -1 : leadCpus[i - 1];
            if (isLandmark(i, trace.incident())) {
                raise(i, Rank.OWN);
            }
        }
        rankOrigins();
        rankLead();
        rankPauses();
        rankOverwrites();
        rankKin();
        rankDrivers();
        rankAwaited();
        if (trace.incident().suspects().isEmpty() && participants.leadRead < 0) {
            rankLastWords();
            rankLastLooks();
        }
    }

    @Override
    public Rank of(int event) {
        return ranks[event];
    }

    private boolean isLandmark(int i, Incident incident) {
        Event event = events.get(i);
        boolean onLeadsCpu = event.cpu() == leadCpus[i];
        return switch (event.what()) {
            case Edge edge -> edge.begins() && incident.blames(edge.serial());
            case Change.ONLINE, Change.OFFLINE -> onLeadsCpu;
            case Change.IDLE_ENTERED, Change.IDLE_LEFT -> participants.lead.get(i);
            case Change.FAILED, Change.THINNED -> true;
            default -> false;
        };
    }

    private void rankOrigins() {
        int skip = events.stream().map(Event::what).toList().indexOf(Change.SKIPPED);
        IntStream.rangeClosed(0, skip).forEach(i -> raise(i, Rank.OWN));
    }

    /** Once a reader is inside, it says little by doing the same again, or by finding nothing set. */
    private void rankLead() {
        Set<Event.What> seen = new HashSet<>();
        boolean inside = false;
        for (int i : participants.lead.stream().toArray()) {
            Event.What what = events.get(i).what();
            inside |= what instanceof Edge;
            if (participants.isSubstance(i) && !(participants.isHook(i) && findsNothing(i))) {
                boolean repeats = !seen.add(what);
                boolean dull = participants.leadRead > 0 ? inside && (repeats || findsNothing(i)) : repeats;
                raise(i, dull && !participants.isTest(i) ? Rank.DETAIL : Rank.OWN);
            }
        }
        participants.requests.stream()
                .filter(i -> participants.isSubstance(i) && !(participants.isRoutine(i) && findsNothing(i)))
                .forEach(i -> raise(i, Rank.DETAIL));
    }

    private boolean findsNothing(int event) {
        return events.get(event).what() instanceof Touch touch
                && touch.isLoad()
                && touch.newer() == null
                && touch.isClear();
    }

    /** A long reader can be stopped hundreds of times, which must not crowd out the grace period. */
    private void rankPauses() {
        int[] pauses =
                IntStream.range(0, events.size()).filter(this::pausesLead).toArray();
        for (int n = 0; n < pauses.length; n++) {
            boolean outer = n < OUTER_PAUSES || n >= pauses.length - OUTER_PAUSES;
            raise(pauses[n], outer ? Rank.OWN : pauses[n] >= participants.requestedAt ? Rank.CAUSE : Rank.EARLIER);
        }
    }

    private boolean pausesLead(int i) {
        return switch (events.get(i).what()) {
            case Event.Switched change ->
                participants.lead.get(i) || change.from().read() == participants.leadRead;
            case Event.Disturbed disturbed -> disturbed.freezes() && participants.lead.get(i);
            default -> false;
        };
    }

    /** The stores on either side of the lead's loads: those that it missed or saw, and those that came next. */
    private void rankOverwrites() {
        Set<String> read = new TreeSet<>();
        Map<String, Integer> lastStore = new TreeMap<>();
        for (int i = 0; i < events.size(); i++) {
            if (!(events.get(i).what() instanceof Touch touch) || !participants.isSubstance(i)) {
                continue;
            }
            if (!touch.isLoad()) {
                lastStore.put(touch.cell(), i);
                if (read.remove(touch.cell()) && participants.isUpdateSide(i)) {
                    raise(i, participants.leadRead > 0 ? Rank.OWN : Rank.OPPOSITE);
                }
            } else if (participants.lead.get(i) && ranks[i] == Rank.OWN) {
                read.add(touch.cell());
                Integer store = lastStore.get(touch.cell());
                if (store != null && (touch.newer() != null || participants.isUpdateSide(store))) {
                    raise(
                            store,
                            touch.newer() != null
                                    ? Rank.OWN
                                    : participants.leadRead < 0 ? Rank.OPPOSITE : Rank.EARLIER);
                }
            }
        }
    }

    /**
     * Others' uses of the cells that the lead wrote, and the update side of the files in which it wrote them. The
     * second shows a scan that ought to have looked at the lead's cell, and looked elsewhere.
     */
    private void rankKin() {
        Set<String> written = new TreeSet<>();
        Set<String> files = new TreeSet<>();
        for (int i :
                participants.lead.stream().filter(participants::isSubstance).toArray()) {
            if (events.get(i).what() instanceof Touch touch && !touch.isLoad()) {
                written.add(touch.cell());
                if (participants.leadRead > 0 && !participants.isTest(i)) {
                    files.add(events.get(i).source().file());
                }
            }
        }
        for (int i = Math.max(0, participants.lead.nextSetBit(0)); i < events.size(); i++) {
            Event event = events.get(i);
            boolean shares = event.what() instanceof Touch touch && written.contains(touch.cell());
            if (participants.isUpdateSide(i)
                    && (shares || files.contains(event.source().file()))) {
                if (!participants.isRoutine(i)) {
                    raise(i, opposite(i));
                } else if (shares && i >= participants.requestedAt) {
                    raise(i, Rank.DETAIL);
                }
            }
        }
    }

    private void rankDrivers() {
        Set<String> perCpu = perCpuCells();
        for (int i : participants.drivers.stream()
                .filter(each -> leadCpus[each] >= 0)
                .toArray()) {
            Event.What what = events.get(i).what();
            if (participants.isMoment(i)) {
                raise(i, opposite(i));
            } else if (i >= participants.requestedAt && what instanceof Touch touch) {
                if (perCpu.contains(touch.array())
                        && touch.index() == leadCpus[i]
                        && touch.index() != events.get(i).cpu()) {
                    raise(i, Rank.OPPOSITE);
                } else if (touch.newer() != null || (!touch.isLoad() && !perCpu.contains(touch.array()))) {
                    raise(i, Rank.CAUSE);
                } else if (!participants.isRoutine(i)) {
                    raise(i, Rank.DETAIL);
                }
            } else if (i >= participants.requestedAt && !participants.isRoutine(i)) {
                raise(i, what instanceof Event.Reached ? Rank.CAUSE : Rank.DETAIL);
            }
        }
    }

    /** The arrays whose cells, in this trace, are mostly stored to by the CPU of the same number. */
    private Set<String> perCpuCells() {
        Map<String, Integer> votes = new TreeMap<>();
        for (Event event : events) {
            if (event.what() instanceof Touch touch && !touch.isLoad()) {
                votes.merge(touch.array(), touch.index() == event.cpu() ? 1 : -9, Integer::sum);
            }
        }
        votes.values().removeIf(vote -> vote <= 0);
        return votes.keySet();
    }

    /** The stores of others that the grace period's own code went on to read: the reports that it waited for. */
    private void rankAwaited() {
        Set<String> awaited = new TreeSet<>();
        for (int i = events.size() - 1; i >= participants.requestedAt; i--) {
            if (events.get(i).what() instanceof Touch touch
                    && participants.isUpdateSide(i)
                    && !touch.value().isEmpty()) {
                boolean forLead = events.get(i).cpu() == leadCpus[i];
                if (participants.drivers.get(i) && touch.isLoad() && !participants.isRoutine(i)) {
                    awaited.add(touch.cell());
                } else if (!participants.drivers.get(i) && !touch.isLoad() && awaited.contains(touch.cell())) {
                    if (participants.leadRead > 0
                            || !participants.isRoutine(i)) { // Every tick stores, and tells a request nothing.
                        raise(i, forLead ? Rank.CAUSE : Rank.DETAIL);
                    }
                } else if (!touch.isLoad() && forLead && participants.leadRead > 0 && !participants.isTest(i)) {
                    raise(i, Rank.DETAIL); // Such as a quiescent state, noted on the lead's behalf.
                }
            }
        }
    }

    /** With nobody blamed, as in a stall or a lock that two tasks hold, any task's last stores may be the cause. */
    private void rankLastWords() {
        Map<String, Integer> said = new TreeMap<>();
        for (int i = events.size() - 1; i >= 0; i--) {
            Actor actor = events.get(i).actor();
            if (events.get(i).what() instanceof Touch touch
                    && !touch.isLoad()
                    && participants.isUpdateSide(i)
                    && actor.interrupt() == 0
                    && !actor.isIdle()
                    && said.merge(actor.task(), 1, Integer::sum) <= LAST_WORDS) {
                raise(i, Rank.CAUSE);
            }
        }
    }

    /**
     * In a stall nobody stores, and all go round in circles. Each line of source that looks at the lead's cells, and each
     * mark, is shown the last time round.
     */
    private void rankLastLooks() {
        Set<String> cells = new TreeSet<>();
        for (int i : participants.lead.stream().toArray()) {
            if (events.get(i).what() instanceof Touch touch && touch.isLoad() && !touch.isClear()) {
                cells.add(touch.cell());
            }
        }
        Set<Source> shown = new HashSet<>();
        for (int i = events.size() - 1; i >= 0; i--) {
            Event event = events.get(i);
            boolean looks = event.what() instanceof Touch touch && cells.contains(touch.cell());
            if ((looks || event.what() instanceof Event.Reached)
                    && participants.isUpdateSide(i)
                    && !participants.isTest(i)
                    && shown.add(event.source())) {
                raise(i, Rank.DETAIL);
            }
        }
    }

    private Rank opposite(int event) {
        return event >= participants.requestedAt ? Rank.OPPOSITE : Rank.EARLIER;
    }

    private void raise(int event, Rank rank) {
        if (rank.compareTo(ranks[event]) < 0) {
            ranks[event] = rank;
        }
    }
}

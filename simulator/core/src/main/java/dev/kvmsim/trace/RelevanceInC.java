package dev.kvmsim.trace;

import dev.kvmsim.trace.Event.Change;
import dev.kvmsim.trace.Event.Edge;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Ranks the events of compiled C. It has many more than a model, so only those are taken that a value links to the
 * suspects. It knows no flavour and no bug.
 */
final class RelevanceInC implements Ranking {
    private static final int FAILING_ACCESSES = 14;
    private static final int HOTPLUG_STEPS = 2;
    private static final int WAKE_UP_DISTANCE = 32;

    final Trace trace;
    final List<Event> events;
    final Participants participants;
    final Flow flow;
    private final Rank[] ranks;

    RelevanceInC(Trace trace, Participants participants) {
        this.trace = trace;
        this.participants = participants;
        events = trace.events();
        flow = new Flow(events, participants);
        ranks = new Rank[events.size()];
        Arrays.fill(ranks, Rank.NONE);
        rankLandmarks();
        if (participants.leadRead > 0) {
            new OutlastedReader(this).rank();
        } else if (!participants.requests.isEmpty()) {
            new BlamedRequests(this).rank();
        } else {
            rankFailingCode(FAILING_ACCESSES);
        }
        rankBarriers();
    }

    @Override
    public Rank of(int event) {
        return ranks[event];
    }

    void raise(int event, Rank rank) {
        if (rank.compareTo(ranks[event]) < 0) {
            ranks[event] = rank;
        }
    }

    void raise(IntStream some, Rank rank) {
        some.forEach(event -> raise(event, rank));
    }

    IntStream between(int from, int to) {
        return IntStream.range(Math.max(0, from), Math.min(to, events.size()));
    }

    /** The first few and the last few. */
    static IntStream ends(IntStream some, int first, int last) {
        int[] all = some.toArray();
        return IntStream.range(0, all.length)
                .filter(i -> i < first || i >= all.length - last)
                .map(i -> all[i]);
    }

    private void rankLandmarks() {
        for (int i = 0; i < events.size(); i++) {
            Event.What what = events.get(i).what();
            if (what == Change.FAILED
                    || (what instanceof Edge edge
                            && edge.begins()
                            && trace.incident().blames(edge.serial()))) {
                raise(i, Rank.OWN);
                int cpu = events.get(i).cpu();
                raise(
                        between(i, events.size())
                                .filter(later -> isHotplugOf(cpu, later))
                                .limit(HOTPLUG_STEPS),
                        Rank.OPPOSITE);
            }
        }
    }

    private boolean isHotplugOf(int cpu, int event) {
        Event.What what = events.get(event).what();
        return events.get(event).cpu() == cpu && (what == Change.ONLINE || what == Change.OFFLINE);
    }

    /** With nobody blamed: what the code that failed had just done, and who gave it the values that it found. */
    void rankFailingCode(int most) {
        int[] own = ends(
                        between(0, events.size())
                                .filter(i -> flow.isSameThread(i, events.size() - 1) && flow.isAccess(i)),
                        0,
                        most)
                .toArray();
        for (int access : own) {
            raise(access, Rank.OWN);
            rankWriterOf(access, flow.touch(access).newer() != null ? Rank.OWN : Rank.OPPOSITE, Rank.CAUSE);
            raise(flow.storesAfter(access).limit(1), Rank.OPPOSITE);
        }
    }

    /** The other thread's store that an access follows, and what that thread did just before and after. */
    void rankWriterOf(int access, Rank store, Rank around) {
        flow.storeBefore(access).stream()
                .filter(writer -> !flow.isSameThread(writer, access) && flow.isAccess(writer))
                .forEach(writer -> {
                    raise(writer, store);
                    raise(flow.neighbours(writer, -1, 2), around);
                    raise(flow.neighbours(writer, 1, 3), around);
                    raise(
                            flow.neighbours(writer, 1, WAKE_UP_DISTANCE)
                                    .filter(flow::isWakeUp)
                                    .limit(1),
                            store);
                });
    }

    /** Between two accesses of a thread that are shown, so is a barrier. Where none is shown, there was none. */
    private void rankBarriers() {
        Map<Actor, Integer> lastShown = new HashMap<>();
        Map<Actor, Integer> barrierSince = new HashMap<>();
        for (int i = 0; i < events.size(); i++) {
            Event event = events.get(i);
            if (event.what() instanceof Event.Switched change) {
                lastShown.remove(change.from());
            } else if (event.what() instanceof Event.Fence
                    && event.source().isOfTree()
                    && participants.isSubstance(i)) {
                barrierSince.putIfAbsent(event.actor(), i);
            } else if (event.what() instanceof Event.Touch && ranks[i] != Rank.NONE) {
                Integer before = lastShown.put(event.actor(), i);
                Integer barrier = barrierSince.remove(event.actor());
                if (before != null && barrier != null) {
                    raise(barrier, ranks[before].compareTo(ranks[i]) > 0 ? ranks[before] : ranks[i]);
                }
            }
        }
    }
}

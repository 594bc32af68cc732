package dev.kvmsim.trace;

import dev.kvmsim.trace.Event.Touch;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A stale load, or a store that overtook another.
 *
 * @param passed the store that it missed or overtook, if that was recorded
 */
public record Reordering(Event access, Optional<Event> passed) {
    /** Those that bear on the incident, the most telling first. */
    public static List<Reordering> bearingOn(Trace trace) {
        List<Event> events = trace.events();
        if (events.isEmpty()) {
            return List.of();
        }
        Ranking relevance = Ranking.of(trace, new Participants(trace));
        Actor failing = events.getLast().actor();
        return reordered(events)
                .filter(i -> relevance.of(i) != Ranking.Rank.NONE
                        || events.get(i).actor().equals(failing))
                .boxed()
                .sorted(Comparator.<Integer, Ranking.Rank>comparing(relevance::of)
                        .thenComparing(Comparator.reverseOrder()))
                .map(i -> at(events, i))
                .toList();
    }

    /** The one that was made at this step. */
    public static Optional<Reordering> atStep(Trace trace, long step) {
        return reordered(trace.events())
                .filter(i -> trace.events().get(i).step() == step)
                .mapToObj(i -> at(trace.events(), i))
                .findFirst();
    }

    private static IntStream reordered(List<Event> events) {
        return IntStream.range(0, events.size())
                .filter(i -> events.get(i).what() instanceof Touch touch && touch.newer() != null);
    }

    private static Reordering at(List<Event> events, int index) {
        Event access = events.get(index);
        String cell = ((Touch) access.what()).cell();
        return new Reordering(
                access,
                events.subList(0, index).reversed().stream()
                        .filter(event -> event.what() instanceof Touch touch
                                && !touch.isLoad()
                                && touch.cell().equals(cell)
                                && event.cpu() != access.cpu())
                        .findFirst());
    }

    /** The store and then the access, as rows of a story. */
    public List<Story.Row> rows() {
        return Stream.concat(passed.stream(), Stream.of(access))
                .map(Story::rowOf)
                .toList();
    }
}

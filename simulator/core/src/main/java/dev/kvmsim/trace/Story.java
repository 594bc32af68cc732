package dev.kvmsim.trace;

import dev.kvmsim.trace.Event.Touch;
import dev.kvmsim.trace.Ranking.Rank;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * A trace as rows for a person to read.
 *
 * @param wanting how many more events bear on the incident, but did not fit
 */
public record Story(List<Row> rows, int wanting) {
    /** One event, or a few like ones in a row. */
    public record Row(long nanos, int cpu, String who, String text, Source source) {}

    /** The events of one rank in one episode are shown together or not at all, so that no scan is shown in part. */
    private record Passage(Rank rank, int distance, int episode) {}

    /** Every event, a row each. */
    public static Story whole(Trace trace) {
        return new Story(trace.events().stream().map(Story::rowOf).toList(), 0);
    }

    /** The most telling events that fit in {@code mostRows}. Within a rank, those nearest the request come first. */
    public static Story of(Trace trace, int mostRows) {
        if (trace.events().isEmpty()) {
            return new Story(List.of(), 0);
        }
        Participants participants = new Participants(trace);
        Map<Passage, List<Integer>> passages = passages(trace, participants);
        BitSet chosen = new BitSet();
        int wanting = 0;
        boolean skips = trace.isOfC(); // Its passages are short, and each stands by itself.
        for (Map.Entry<Passage, List<Integer>> passage : passages.entrySet()) {
            if (wanting == 0 || skips) {
                passage.getValue().forEach(chosen::set);
                if (passage.getKey().rank() == Rank.OWN
                        || fold(trace, chosen, -1).size() <= mostRows) {
                    continue;
                }
                passage.getValue().forEach(chosen::clear);
            }
            wanting += passage.getValue().size();
        }
        return new Story(cutMiddle(fold(trace, chosen, participants.leadRead), mostRows), wanting);
    }

    /** An episode is one interrupt, or one task's stay on a CPU, and goes by the place of its first event. */
    private static Map<Passage, List<Integer>> passages(Trace trace, Participants participants) {
        Ranking relevance = Ranking.of(trace, participants);
        Map<Passage, List<Integer>> passages = new TreeMap<>(Comparator.comparing(Passage::rank)
                .thenComparingInt(Passage::distance)
                .thenComparingInt(Passage::episode));
        Map<Long, Integer> episodes = new TreeMap<>();
        for (int i = 0; i < trace.events().size(); i++) {
            Event event = trace.events().get(i);
            long place = event.actor().interrupt() != 0 ? event.actor().interrupt() : -1L - event.cpu();
            int episode = event.what() instanceof Event.Switched ? i : episodes.getOrDefault(place, i);
            episodes.put(place, episode);
            if (relevance.of(i) != Rank.NONE) {
                Passage passage = new Passage(relevance.of(i), Math.abs(episode - participants.requestedAt), episode);
                passages.computeIfAbsent(passage, key -> new ArrayList<>()).add(i);
            }
        }
        return passages;
    }

    /** The lead's own doings can be too many by themselves. Their start and their end say the most. */
    private static List<Row> cutMiddle(List<Row> rows, int mostRows) {
        if (rows.size() <= mostRows) {
            return rows;
        }
        int head = mostRows / 2;
        int cut = rows.size() - mostRows + 1;
        Row first = rows.get(head);
        List<Row> kept = new ArrayList<>(rows.subList(0, head));
        kept.add(new Row(first.nanos(), first.cpu(), "", "... " + cut + " rows left out", Source.UNKNOWN));
        kept.addAll(rows.subList(head + cut, rows.size()));
        return kept;
    }

    private static List<Row> fold(Trace trace, BitSet chosen, long leadRead) {
        List<Event> events = chosen.stream().mapToObj(trace.events()::get).toList();
        List<Row> rows = new ArrayList<>();
        int start = 0;
        while (start < events.size()) {
            int end = start + 1;
            while (end < events.size() && joins(events.get(end - 1), events.get(end))) {
                end++;
            }
            rows.add(rowOf(events.subList(start, end), leadRead, trace));
            start = end;
        }
        return rows;
    }

    /** A loop's loads of one array make one row, and so do the load and the store of an increment. */
    private static boolean joins(Event first, Event second) {
        return first.what() instanceof Touch before
                && second.what() instanceof Touch after
                && first.actor().equals(second.actor())
                && first.cpu() == second.cpu()
                && first.source().equals(second.source())
                && before.isLoad()
                && (before.equals(after) || (before.newer() == null && after.newer() == null))
                && (after.isLoad()
                        ? before.array().equals(after.array())
                        : before.cell().equals(after.cell()));
    }

    static Row rowOf(Event event) {
        return row(event, -1, event.what().text());
    }

    private static Row rowOf(List<Event> group, long leadRead, Trace trace) {
        Event event = group.getLast();
        if (event.what() instanceof Event.Switched change && change.from().read() == leadRead) {
            String text = change.preempted() ? "~ preempted by " + event.actor().task() : "~ sleeps";
            return new Row(event.nanos(), event.cpu(), "READER", text, Source.UNKNOWN);
        }
        if (event.what() instanceof Event.Switched change && trace.isLastSleep(event)) {
            return new Row(
                    event.nanos(), event.cpu(), change.from().task(), "~ sleeps, and never runs again", Source.UNKNOWN);
        }
        if (event.what() instanceof Event.Switched) {
            return row(event, leadRead, "~ runs again");
        }
        if (group.size() == 1 || !(event.what() instanceof Touch last)) {
            return row(event, leadRead, event.what().text());
        }
        List<Touch> touches = group.stream().map(each -> (Touch) each.what()).toList();
        Touch first = touches.getFirst();
        if (!last.isLoad()) {
            return row(event, leadRead, last.text() + (last.value().isEmpty() ? "" : ", was " + first.value()));
        }
        if (touches.stream().allMatch(last::equals)) {
            return row(event, leadRead, last.text() + ", " + touches.size() + " times");
        }
        String cells =
                first.part().equals(last.part()) ? first.part() : first.withIndex(first.index() + ".." + last.index());
        String values = touches.stream().map(Touch::value).collect(Collectors.joining(" "));
        return row(event, leadRead, last.verb() + " " + cells + (values.isBlank() ? "" : " = " + values));
    }

    private static Row row(Event event, long leadRead, String text) {
        Actor actor = event.actor();
        String who = actor.read() == leadRead ? "READER" : actor.interrupt() != 0 ? "interrupt" : actor.task();
        return new Row(event.nanos(), event.cpu(), who, text, event.source());
    }
}

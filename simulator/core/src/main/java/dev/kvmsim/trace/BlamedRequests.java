package dev.kvmsim.trace;

import static dev.kvmsim.trace.RelevanceInC.ends;

import dev.kvmsim.trace.Event.Touch;
import dev.kvmsim.trace.Ranking.Rank;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * In compiled C, ranks what became of requests that the oracle blamed: one that never ended, or a barrier and the
 * callback that it missed.
 */
final class BlamedRequests {
    private static final int MOST_STORES = 6;
    private static final int LAST_WORDS = 6;
    private static final int MOST_SLEEPERS = 2;

    private final RelevanceInC ranks;
    private final List<Event> events;
    private final Participants participants;
    private final Flow flow;
    private final int first;

    /** The accesses of the earliest request, and of any later one. */
    private final int[] own;

    private final int[] later;

    BlamedRequests(RelevanceInC ranks) {
        this.ranks = ranks;
        events = ranks.events;
        participants = ranks.participants;
        flow = ranks.flow;
        first = participants.requests.nextSetBit(0);
        int split = participants.requestedAt > first ? participants.requestedAt : events.size();
        own = participants.requests.stream()
                .filter(i -> (i < split || !flow.isSameThread(i, split)) && flow.isWork(i))
                .toArray();
        later = participants.requests.stream()
                .filter(i -> i > split && flow.isSameThread(i, split) && flow.isWork(i))
                .toArray();
    }

    void rank() {
        int[] stores = IntStream.of(own)
                .filter(i -> flow.changes(i) && !flow.touch(i).part().matches("(stack\\(|callback_head).*"))
                .limit(MOST_STORES)
                .toArray();
        ranks.raise(IntStream.of(stores), Rank.OWN);
        ranks.raise(ends(ranks.between(first, events.size()).filter(participants::isMoment), 2, 2), Rank.CAUSE);
        if (later.length > 0) {
            rankLaterRequest(stores);
        } else {
            rankSleepers(stores);
        }
        rankUses(stores);
        IntStream.range(0, events.size())
                .filter(i -> i > events.size() - 20
                        && flow.isAccess(i)
                        && flow.touch(i).newer() != null)
                .forEach(stale -> {
                    ranks.raise(stale, Rank.OWN);
                    ranks.rankWriterOf(stale, Rank.OWN, Rank.OPPOSITE);
                });
    }

    /** Its looks at the same CPU or cells as the earlier one used, and how it came to its end. */
    private void rankLaterRequest(int[] stores) {
        Set<Integer> cpus = new HashSet<>();
        Set<String> cells = new HashSet<>();
        IntStream.of(stores).mapToObj(flow::touch).forEach(touch -> {
            cpus.add(touch.owner());
            cells.add(touch.cell());
        });
        cpus.remove(-1);
        ranks.raise(
                ends(
                        IntStream.of(later)
                                .filter(i -> cpus.contains(flow.touch(i).owner())
                                        || cells.contains(flow.touch(i).cell())),
                        4,
                        4),
                Rank.OPPOSITE);
        for (int access : ends(
                        IntStream.of(later)
                                .filter(i -> flow.touch(i).owner() < 0
                                        && !flow.touch(i).isLoad()),
                        3,
                        5)
                .toArray()) {
            ranks.raise(access, Rank.CAUSE);
            ranks.raise(
                    flow.onSameCell(access)
                            .filter(i -> i > participants.requestedAt && flow.isAccess(i) && flow.changes(i))
                            .limit(6),
                    Rank.CAUSE);
        }
    }

    /** The last words of the request's task and of those linked to it that sleep for good, and what came after. */
    private void rankSleepers(int[] stores) {
        String requester = events.get(first).actor().task();
        Map<String, Integer> sleeps = new HashMap<>();
        ranks.between(0, events.size())
                .filter(i -> ranks.trace.isLastSleep(events.get(i)))
                .forEach(i -> sleeps.put(sleeperAt(i), i));
        Set<String> linked = new LinkedHashSet<>();
        if (waits()) {
            int[] words = ends(IntStream.of(own), 0, LAST_WORDS).toArray();
            IntStream.of(words).forEach(word -> rankWord(word, Rank.OPPOSITE));
            Stream.ofNullable(sleeps.get(requester)).forEach(sleep -> ranks.raise(sleep, Rank.OPPOSITE));
            IntStream.of(words)
                    .forEach(word -> sleeps.keySet().stream()
                            .sorted()
                            .filter(flow.touch(word).value()::contains)
                            .forEach(linked::add));
        }
        IntStream.of(stores)
                .flatMap(store -> flow.onSameCell(store).filter(use -> use > store))
                .filter(use -> flow.isWork(use)
                        && events.get(use).actor().interrupt() == 0
                        && flow.touch(use).isLoad())
                .sorted()
                .forEach(use -> linked.add(events.get(use).actor().task()));
        linked.remove(requester);
        linked.stream()
                .map(sleeps::get)
                .filter(Objects::nonNull)
                .limit(MOST_SLEEPERS)
                .forEach(this::rankLastWords);
    }

    /** Whether the task that made the request waits for it. */
    private boolean waits() {
        return ranks.trace.incident().suspects().stream()
                .noneMatch(suspect -> suspect.what().matches("(?!wait).*(callback|cookie|kfree_rcu)"));
    }

    private String sleeperAt(int switched) {
        return ((Event.Switched) events.get(switched).what()).from().task();
    }

    private void rankLastWords(int sleep) {
        Actor sleeper = ((Event.Switched) events.get(sleep).what()).from();
        ranks.raise(sleep, Rank.CAUSE);
        ends(
                        ranks.between(0, sleep)
                                .filter(i -> events.get(i).actor().isSameThread(sleeper) && flow.isWork(i)),
                        0,
                        LAST_WORDS)
                .forEach(word -> rankWord(word, Rank.CAUSE));
    }

    /** If it is a load that a wait may rest on: who made it so, and who changed it next and what that one did then. */
    private void rankWord(int word, Rank rank) {
        ranks.raise(word, rank);
        Touch touch = flow.touch(word);
        if (touch.isLoad() || touch.newer() != null) {
            ranks.rankWriterOf(word, touch.newer() != null ? rank : Rank.CAUSE, Rank.EARLIER);
            flow.storesAfter(word).filter(flow::changes).limit(1).forEach(store -> {
                ranks.raise(store, rank);
                ranks.raise(flow.neighbours(store, 1, 2), rank);
            });
        }
    }

    /** The last time that each line of others' code used what the request stored. */
    private void rankUses(int[] stores) {
        Map<Source, Integer> last = new HashMap<>();
        for (int store : stores) {
            flow.onSameCell(store)
                    .filter(i -> i > store && flow.isWork(i) && !participants.requests.get(i))
                    .forEach(i -> last.merge(events.get(i).source(), i, Math::max));
        }
        last.values()
                .forEach(use -> ranks.raise(
                        use, flow.changes(use) || !participants.isRoutine(use) ? Rank.EARLIER : Rank.DETAIL));
    }
}

package dev.kvmsim.trace;

import dev.kvmsim.trace.Event.Touch;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/** Which of a trace's accesses follow each other on one cell, and on one thread. Events go by their places in it. */
final class Flow {
    private final List<Event> events;
    private final Participants participants;
    private final Map<String, List<Integer>> byCell = new HashMap<>();

    /** RCU's part in each context switch, which the scheduler's barrier ends. */
    private final BitSet inScheduler = new BitSet();

    Flow(List<Event> events, Participants participants) {
        this.events = events;
        this.participants = participants;
        BitSet cpusInScheduler = new BitSet();
        for (int i = 0; i < events.size(); i++) {
            Event event = events.get(i);
            if (event.what() == Event.Change.SCHEDULER_ENTERED
                    || (event.what() instanceof Event.Fence && !event.source().isC())) {
                cpusInScheduler.set(event.cpu(), event.what() == Event.Change.SCHEDULER_ENTERED);
            }
            inScheduler.set(i, cpusInScheduler.get(event.cpu()));
            if (event.what() instanceof Touch touch) {
                byCell.computeIfAbsent(touch.cell(), cell -> new ArrayList<>()).add(i);
            }
        }
    }

    /** Whether it is an access that is worth a row. */
    boolean isAccess(int event) {
        return events.get(event).what() instanceof Touch && participants.isSubstance(event);
    }

    /** Whether it is one of those, and part of what its thread came to do: neither the test's nor a context switch's. */
    boolean isWork(int event) {
        return isAccess(event) && !participants.isTest(event) && !inScheduler.get(event);
    }

    Touch touch(int access) {
        return (Touch) events.get(access).what();
    }

    /** Every access to the same bytes, in order. */
    IntStream onSameCell(int access) {
        Touch own = touch(access);
        return byCell.getOrDefault(own.cell(), List.of()).stream()
                .mapToInt(Integer::intValue)
                .filter(other -> own.part().equals(own.cell())
                        || touch(other).part().equals(own.cell())
                        || touch(other).part().equals(own.part()));
    }

    /** The store that a load saw or, if it was stale, missed. */
    OptionalInt storeBefore(int access) {
        return onSameCell(access)
                .filter(other -> other < access && !touch(other).isLoad())
                .max();
    }

    /** The later stores to it by other threads. */
    IntStream storesAfter(int access) {
        return onSameCell(access)
                .filter(other ->
                        other > access && !touch(other).isLoad() && !isSameThread(other, access) && isAccess(other));
    }

    /** Whether a store leaves its part of the word other than it was last seen. */
    boolean changes(int store) {
        Touch touch = touch(store);
        return !touch.isLoad()
                && onSameCell(store)
                        .filter(other -> other < store
                                && touch(other).part().equals(touch.part())
                                && touch(other).newer() == null)
                        .max()
                        .stream()
                        .noneMatch(before -> touch(before).value().equals(touch.value()));
    }

    boolean isSameThread(int one, int other) {
        return events.get(one).actor().isSameThread(events.get(other).actor());
    }

    /** The thread's nearest accesses and wake-ups before ({@code step} -1) or after (1), within its stay on the CPU. */
    IntStream neighbours(int event, int step, int most) {
        int cpu = events.get(event).cpu();
        return IntStream.iterate(event + step, i -> i >= 0 && i < events.size(), i -> i + step)
                .filter(i -> events.get(i).cpu() == cpu)
                .takeWhile(i -> !(events.get(i).what() instanceof Event.Switched) && !isEdgeOfOwnInterrupt(i, event))
                .filter(i -> isSameThread(i, event)
                        && (isWakeUp(i)
                                || (isAccess(i)
                                        && !participants.isTest(i)
                                        && inScheduler.get(i) == inScheduler.get(event))))
                .limit(most);
    }

    private boolean isEdgeOfOwnInterrupt(int other, int event) {
        Event.What what = events.get(other).what();
        return (what == Event.Change.INTERRUPT_ENTERED || what == Event.Change.INTERRUPT_LEFT)
                && isSameThread(other, event);
    }

    boolean isWakeUp(int event) {
        return events.get(event).what() instanceof Event.Woke
                && events.get(event).source().isOfTree();
    }
}

package dev.kvmsim.junit;

import dev.kvmsim.trace.Event;
import dev.kvmsim.trace.Story;
import dev.kvmsim.trace.StoryTable;
import dev.kvmsim.trace.Trace;
import java.util.ArrayList;
import java.util.List;

/** The user's own accesses and barriers in a trace, in their true order and with a column for each CPU. */
final class Interleaving {
    private static final int MOST_ROWS = 80;

    private Interleaving() {}

    static List<String> lines(Trace trace) {
        List<Event> own = trace.events().stream()
                .filter(event -> event.what() instanceof Event.Touch || event.what() instanceof Event.Fence)
                .filter(event -> event.source().isUsers())
                .toList();
        if (own.isEmpty()) {
            return List.of("The test made no access to a Cell or a Ref in the time before that.");
        }
        int skipped = Math.max(0, own.size() - MOST_ROWS);
        Trace last = new Trace(
                trace.incident(), trace.cpus(), trace.testsLocks(), own.subList(skipped, own.size()), trace.lastRan());
        List<String> lines = new ArrayList<>(StoryTable.lines(Story.whole(last).rows()));
        if (skipped > 0) {
            lines.add(1, "... earlier accesses left out");
        }
        return lines;
    }
}

package dev.kvmsim.run.story;

import dev.kvmsim.machine.MemoryModel;
import dev.kvmsim.run.hunt.Search;
import dev.kvmsim.run.results.OrderingFinding;
import dev.kvmsim.run.results.ResultFiles;
import dev.kvmsim.run.results.StoryFile;
import dev.kvmsim.run.results.Timeline;
import dev.kvmsim.trace.Story;
import dev.kvmsim.trace.Trace;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Writes a failed run's timeline.json and story.json. */
public final class Explanation {
    /** With their headings, so many leave a ticket under 120 lines. */
    private static final int ROWS = 44;

    private Explanation() {}

    /** If {@code search} is interrupted, it writes what it has by then. */
    public static void write(Failed failed, Search search, Path runDirectory) throws IOException, InterruptedException {
        Reruns reruns = new Reruns(failed.plan(), search);
        Optional<Trace> trace = reruns.trace(failed.incident());
        if (trace.isEmpty()) {
            return;
        }
        Timeline.of(trace.get()).write(runDirectory);
        Excerpts excerpts = new Excerpts(failed.plan());
        Story story = Story.of(reruns.withOrigins(trace.get()), ROWS);
        List<StoryFile.Row> rows = excerpts.rowsOf(story.rows());
        OrderingFinding ordering = failed.plan().spec().machine().memory() == MemoryModel.SC
                ? null
                : new OrderingInquiry(failed, search, excerpts).conclude(trace.get());
        new StoryFile(
                        ResultFiles.FORMAT,
                        rows,
                        story.wanting(),
                        excerpts.all(),
                        search.isInterrupted() ? null : ordering)
                .write(runDirectory);
    }
}

package dev.kvmsim.run.story;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.kvmsim.plugin.UserPlugin;
import dev.kvmsim.run.LoadedImage;
import dev.kvmsim.run.RunPlan;
import dev.kvmsim.run.results.StoryFile;
import dev.kvmsim.text.Printable;
import dev.kvmsim.trace.Source;
import dev.kvmsim.trace.Story;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Turns a story's rows into those that are stored, and gathers the lines of source around each. */
final class Excerpts {
    private static final int LINES_AROUND = 4;
    private static final int LONGEST_LINE = 300;

    private final RunPlan plan;
    private final Map<String, List<String>> texts = new HashMap<>();
    private final Map<String, StoryFile.Excerpt> excerpts = new TreeMap<>();

    Excerpts(RunPlan plan) {
        this.plan = plan;
    }

    Map<String, StoryFile.Excerpt> all() {
        return excerpts;
    }

    List<StoryFile.Row> rowsOf(List<Story.Row> rows) {
        return rows.stream().map(this::rowOf).toList();
    }

    private StoryFile.Row rowOf(Story.Row row) {
        Source source = row.source().isOurs() ? Source.UNKNOWN : row.source();
        Source caller = source.caller();
        StoryFile.Row stored = new StoryFile.Row(
                row.nanos(),
                row.cpu(),
                row.who(),
                row.text(),
                source.method().replaceFirst("^lambda\\$(\\w+)\\$\\d+$", "$1"),
                source.file(),
                source.line(),
                caller == null ? "" : caller.method() + ":" + caller.line());
        List<String> text = source.file().isEmpty()
                ? List.of()
                : texts.computeIfAbsent(source.type() + source.file(), key -> textOf(source));
        if (source.line() >= 1 && source.line() <= text.size()) {
            int first = Math.max(1, source.line() - LINES_AROUND);
            excerpts.put(
                    stored.place(),
                    new StoryFile.Excerpt(
                            first,
                            text.subList(first - 1, Math.min(text.size(), source.line() + LINES_AROUND)).stream()
                                    .map(line -> Printable.of(line, LONGEST_LINE))
                                    .toList()));
        }
        return stored;
    }

    private List<String> textOf(Source source) {
        LoadedImage linux = plan.linux();
        if (source.isC()) {
            return linux == null ? List.of() : linux.source().linesOf(source.file());
        }
        if (source.isUsers()) {
            String text = plan.spec().plugin() instanceof UserPlugin plugin
                    ? plugin.file().source()
                    : null;
            return text == null ? List.of() : text.lines().toList();
        }
        String directory =
                source.type().substring(0, source.type().lastIndexOf('.') + 1).replace('.', '/');
        try (InputStream model = Source.class.getResourceAsStream("/" + directory + source.file())) {
            return model == null
                    ? List.of()
                    : new String(model.readAllBytes(), UTF_8).lines().toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}

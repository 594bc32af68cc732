package dev.kvmsim.run.results;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * story.json: what led to a run's first failure.
 *
 * @param leftOut how many more events bear on it
 * @param excerpts the source around each row, by {@link Row#place}
 * @param ordering null if the machine reorders nothing
 */
public record StoryFile(
        int format,
        List<Row> rows,
        int leftOut,
        Map<String, Excerpt> excerpts,
        @Nullable OrderingFinding ordering) {
    public static final String FILE_NAME = "story.json";

    /**
     * One event, or a few like ones.
     *
     * @param file empty for what kvm-sim's own test or kernel did
     * @param caller in C, the function that called {@code function}, and its line; or empty
     */
    public record Row(
            long nanos, int cpu, String who, String text, String function, String file, int line, String caller) {
        public Row {
            Stream.of(who, text, function, file, caller).forEach(Objects::requireNonNull);
        }

        /** Such as {@code kernel/rcu/tree.c:120}, or nothing. */
        public String place() {
            return file.isEmpty() ? "" : file + ":" + line;
        }
    }

    /** A few lines of a file. */
    public record Excerpt(int firstLine, List<String> lines) {
        public Excerpt {
            lines = List.copyOf(lines);
        }
    }

    public StoryFile {
        rows = List.copyOf(requireNonNull(rows, "there are no rows"));
        excerpts = excerpts == null ? Map.of() : excerpts;
    }

    /** The text of a row's line, if it is known. */
    public Optional<String> codeOf(Row row) {
        return Optional.ofNullable(excerpts.get(row.place()))
                .filter(excerpt -> row.line >= excerpt.firstLine && row.line - excerpt.firstLine < excerpt.lines.size())
                .map(excerpt -> excerpt.lines.get(row.line - excerpt.firstLine).strip());
    }

    public void write(Path runDirectory) throws IOException {
        AtomicFile.write(runDirectory.resolve(FILE_NAME), ResultFiles.toJson(this));
    }

    /** That of a run's directory or bundle. Nothing if it has none, or a damaged one: a report stands without it. */
    public static Optional<StoryFile> of(Path run) {
        try {
            if (Bundle.isZip(run)) {
                try (Bundle bundle = Bundle.open(run)) {
                    return Optional.of(
                            ResultFiles.read(TextFile.open(bundle.read(FILE_NAME), FILE_NAME), StoryFile.class));
                }
            }
            return Files.isRegularFile(run.resolve(FILE_NAME))
                    ? Optional.of(ResultFiles.read(TextFile.open(run.resolve(FILE_NAME)), StoryFile.class))
                    : Optional.empty();
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}

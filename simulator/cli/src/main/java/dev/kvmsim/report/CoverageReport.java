package dev.kvmsim.report;

import dev.kvmsim.run.LineCoverage;
import dev.kvmsim.run.results.AtomicFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Writes coverage.info for lcov's tools, a copy of the source that it refers to, and coverage.html. */
public final class CoverageReport {
    /** What the two files and the directory are called. */
    public static final String NAME = "coverage";

    record Page(String headline, List<File> files) {}

    record File(String name, long reached, int total, long percent, List<Line> lines) {}

    /** @param runs empty for a line that has no code */
    record Line(int number, String runs, String style, String text) {}

    private CoverageReport() {}

    /** Returns the page, or writes nothing if no line was counted. {@code suffix} tells the trees of one sweep apart. */
    public static Optional<Path> write(Path directory, String suffix, LineCoverage coverage) throws IOException {
        Path copies = directory.resolve(NAME + suffix).toAbsolutePath().normalize();
        // The names come from an image's debug information, which #line can set to anything.
        List<LineCoverage.File> files = coverage.files().stream()
                .filter(file -> !file.text().isEmpty() && file.name().matches("[\\w-][\\w.+-]*(/[\\w-][\\w.+-]*)*"))
                .toList();
        if (files.isEmpty()) {
            return Optional.empty();
        }
        StringBuilder lcov = new StringBuilder();
        for (LineCoverage.File file : files) {
            Path copy = copies.resolve(file.name());
            Files.createDirectories(copy.getParent());
            AtomicFile.write(copy, file.text());
            lcov.append("TN:\nSF:").append(copy).append('\n');
            file.runs()
                    .forEach((line, runs) -> lcov.append("DA:")
                            .append(line)
                            .append(',')
                            .append(runs)
                            .append('\n'));
            lcov.append("LH:")
                    .append(file.linesReached())
                    .append("\nLF:")
                    .append(file.runs().size())
                    .append("\nend_of_record\n");
        }
        AtomicFile.write(directory.resolve(NAME + suffix + ".info"), lcov.toString());
        List<File> shown = files.stream().map(CoverageReport::show).toList();
        String headline = shown.stream().mapToLong(File::reached).sum() + " of "
                + shown.stream().mapToInt(File::total).sum() + " lines reached";
        Path page = directory.resolve(NAME + suffix + ".html");
        Templates.render("coverage.html", new Page(headline, shown), page);
        return Optional.of(page);
    }

    private static File show(LineCoverage.File file) {
        List<String> text = file.text().lines().toList();
        List<Line> lines = IntStream.rangeClosed(1, text.size())
                .mapToObj(number -> {
                    Integer runs = file.runs().get(number);
                    return new Line(
                            number,
                            runs == null ? "" : runs.toString(),
                            runs == null ? "" : runs == 0 ? "missed" : "reached",
                            text.get(number - 1));
                })
                .toList();
        return new File(
                file.name(),
                file.linesReached(),
                file.runs().size(),
                100 * file.linesReached() / file.runs().size(),
                lines);
    }
}
